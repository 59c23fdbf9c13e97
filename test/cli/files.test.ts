/** The commands that work on files. */
import { existsSync, readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { parseResource } from '../../drivers/resource.js';
import { parseChanges } from '../../src/cli/change-list.js';
import { range } from '../../src/numeric/arrays.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { flipped, makeSweep } from '../../src/sweep/sweep.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { cleanUp, gaptune, scratch } from '../support/product.js';
import { SMALL, smallS2p, smallSweep } from '../support/units.js';

let path, design;
beforeEach(() => {
  path = scratch();
  design = ['--design', path('small design.json', JSON.stringify(SMALL))];
});
afterEach(cleanUp);

const THROUGH = `# GHz S RI R 50\n${range(0, 101)
  .map((k) => `${1.9 + k / 500} 0.01 0 0.99 0 0.99 0 0.01 0\n`)
  .join('')}`;

test('every command has its help, and bad usage exits 2', async () => {
  const names = [...(await gaptune('--help')).stdout.matchAll(/^ {2}([a-z]+) \[options\]/gm)].map(([, name]) => name);
  expect(names).toEqual(
    expect.arrayContaining([
      'station',
      'simulate',
      'measure',
      'extract',
      'advise',
      'inspect',
      'synth',
      'verify',
      'doctor',
      'calibrate',
      'init',
    ]),
  );
  for (const name of names)
    expect(await gaptune(name, '--help')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`Usage: gaptune ${name}`),
    });
  for (const usage of [[], ['tune'], ['extract', 'a.s2p'], ['simulate', ...design, '--port', 'x']])
    expect(await gaptune(...usage)).toMatchObject({ status: 2, stdout: '' });
});

test('a bad design is named with its line and cause, and no stack', async () => {
  const bad = path('bad.yaml', 'center: 2 GHz\nbandwith: 1 MHz\n');
  expect(await gaptune('extract', 'a.s2p', '--design', bad)).toMatchObject({
    status: 2,
    stderr: `gaptune: ${bad}, line 2: bandwith: unknown key; did you mean "bandwidth"?\n`,
  });
});

test.each([2, 100])('a batch of %d files keeps its order, and goes on past a bad one', async (count) => {
  const files = range(0, count).map((k) => path(`${k}.s2p`, smallS2p(0, 0.004 * k)));
  const { status, lines } = await gaptune(
    'extract',
    path('none.s2p'),
    ...files,
    path('through.s2p', THROUGH),
    ...design,
    '--json',
  );
  expect(status).toBe(2);
  expect(lines).toMatchObject([
    { error: expect.stringMatching(/none.s2p: there is no such file/) },
    ...files.map((file) => ({ file, trusted: true, solutions: 1 })),
    { trusted: false, matrix: null },
  ]);
  expect(lines.slice(1, -1).map(({ matrix }) => matrix[2][2])).toEqual(
    files.map((_, k) => expect.closeTo(-0.0028 * k, 2.5)),
  );
});

test('a distrusted fit exits 1, and gets no advice', async () => {
  const through = path('through.s2p', THROUGH);
  expect(await gaptune('extract', through, ...design, '--track')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/NOT TRUSTED\n.*through line/),
  });
  expect(await gaptune('advise', through, ...design, '--json')).toMatchObject({
    status: 1,
    lines: [{ advice: [], overEtchMm: null }],
  });
});

test('inspect tells what is missing, and merges a flipped sweep', async () => {
  const whole = smallSweep(0.2);
  const [forward, turned] = [whole, flipped(whole)].map(({ frequencyHz, s }, k) =>
    path(`${k}.s2p`, formatTouchstone(makeSweep(frequencyHz, { S11: s.S11, S21: s.S21 }))),
  );
  expect((await gaptune('inspect', forward, '--json')).lines).toMatchObject([
    {
      points: 101,
      startHz: 1.925e9,
      stopHz: 2.075e9,
      missing: ['S12', 'S22'],
      first: { S11: [whole.s.S11.re[0], whole.s.S11.im[0]] },
    },
  ]);
  await gaptune('inspect', forward, '--flipped', turned, '--out', path('whole.s2p'));
  expect(parseSweep(readFileSync(path('whole.s2p')), 'whole.s2p')).toEqual(whole);
});

test('advise learns from --applied, passes that on with --learnt, and writes the next board', async () => {
  const record = ['--record', path('unit'), '--json'];
  const first = await gaptune('advise', path('1.s2p', smallS2p(0, 0.4)), ...design, ...record);
  expect(first.lines[0].advice).toMatchObject([{ knob: 'g2', change: expect.closeTo(-0.28, 2), unit: 'mm' }]);
  const second = await gaptune(
    'advise',
    path('2.s2p', smallS2p(0, 0.12)),
    ...design,
    ...record,
    '--applied',
    'g2=-0.28',
    '--next-board',
    path('next.yaml'),
    '--next-board',
    path('next.csv'),
  );
  expect(second.lines[0].advice[0].change).toBeCloseTo(-0.12, 1.9);
  expect(parseDesign(readFileSync(path('next.yaml')), 'next.yaml').knobs.map(({ value }) => value)).toEqual([
    1,
    expect.closeTo(0.6, 1.6),
    1,
    1,
  ]);
  expect(readFileSync(path('next.csv'), 'utf8')).toMatch(/^g2,mm,1,0,0\.3\d+,0\.6/m);
  expect((await gaptune('advise', path('1.s2p'), ...design, '--learnt', path('unit'))).stdout).toMatch(
    // The curve alone gives 0.28, and the truth is 0.4. One move is not believed in full.
    /g2 +narrow by 0\.(3[7-9]|4)/,
  );
});

test('verify gives a verdict for each unit, a yield, a report and a table', async () => {
  const good = path('good.s2p', smallS2p());
  expect(await gaptune('verify', good, ...design, '--json')).toMatchObject({
    status: 0,
    lines: [
      {
        pass: true,
        limits: expect.arrayContaining([
          expect.objectContaining({ value: expect.any(Number), margin: expect.any(Number) }),
        ]),
      },
    ],
  });
  const batch = await gaptune(
    'verify',
    good,
    path('=1+1.s2p', smallS2p(0.3)),
    ...design,
    '--report',
    path('r.html'),
    '--csv',
    path('r.csv'),
  );
  expect(batch).toMatchObject({ status: 1, stdout: expect.stringContaining('a yield of 50.0 %') });
  expect(readFileSync(path('r.html'), 'utf8').match(/>(PASS|FAIL)</g)).toEqual(['>PASS<', '>FAIL<']);
  expect(readFileSync(path('r.csv'), 'utf8')).toContain(",'=1+1,fail,");
});

test('what synth writes, the other commands read', async () => {
  const { lines } = await gaptune(
    'synth',
    'folded-12',
    '--json',
    '--s2p',
    path('a.s2p'),
    '--csv',
    path('a.csv'),
    '--out',
    path('a.yaml'),
    '--plot',
    path('a.svg'),
  );
  expect(lines[0]).toMatchObject({
    alternatives: [],
    epsilon: expect.any(Number),
    transformed: { zeros: expect.any(Array) },
  });
  expect((await gaptune('verify', path('a.s2p'), '--design', path('a.yaml'))).status).toBe(0);
  await gaptune('init', path('b.yaml'), '--matrix', path('a.csv'), '--center', '3.56 GHz', '--bandwidth', '4e8');
  expect(parseDesign(readFileSync(path('b.yaml')), 'b.yaml').target[1][2]).toBeCloseTo(lines[0].matrix[1][2], 9);
  expect(readFileSync(path('a.svg'), 'utf8').match(/<polyline/g)).toHaveLength(2);
});

test('no command overwrites a file unasked', async () => {
  const [mine, sweep] = [path('mine.csv', 'mine'), path('a.s2p', smallS2p())];
  for (const command of [
    ['init', mine],
    ['synth', 'folded-12', '--s2p', path('new.s2p'), '--csv', mine],
    ['inspect', sweep, '--out', mine],
    ['verify', sweep, ...design, '--report', mine],
    ['advise', sweep, ...design, '--next-board', mine],
    ['calibrate', 'extension', '--delay', '1ps,1ps', '--out', mine],
  ]) {
    expect(await gaptune(...command)).toMatchObject({ status: 2, stderr: expect.stringContaining('exists already') });
  }
  expect([readFileSync(mine, 'utf8'), existsSync(path('new.s2p'))]).toEqual(['mine', false]);
  await gaptune('init', mine, '--force');
  expect(readFileSync(mine, 'utf8')).toContain('triple-band');
});

test('a space does for a comma, as PowerShell hands it over, and a wildcard is expanded', async () => {
  const [a] = ['u 10.S2P', 'u 2.s2p', '.u.s2p'].map((name) => path(name, smallS2p(0.3)));
  const { lines } = await gaptune('inspect', path('*.s?p'), '--ports', '2 1', '--json');
  expect(lines.map(({ file }) => file)).toEqual([path('u 2.s2p'), a]);
  expect(lines[0].first.S11).toEqual((await gaptune('inspect', a, '--json')).lines[0].first.S22);
  expect((await gaptune('inspect', path('*.cti'))).stderr).toMatch(/\*\.cti: there is no such file/);

  await gaptune('calibrate', 'extension', '--delay', '120 ps 135ps', '--loss', '0.1 0.2', '--out', path('e.json'));
  expect(JSON.parse(readFileSync(path('e.json'), 'utf8'))).toMatchObject({
    delaySeconds: [1.2e-10, 1.35e-10],
    lossDb: [0.1, 0.2],
  });
  expect(parseChanges('g1=0.1 g2 = -0.2,gap 3=1e-2', '--applied')).toEqual([
    { knob: 'g1', change: 0.1 },
    { knob: 'g2', change: -0.2 },
    { knob: 'gap 3', change: 0.01 },
  ]);
  expect(() => parseChanges('g1=0 1', '--applied')).toThrow(/decimals with a point/);
  expect(parseResource('TCPIP::127.0.0.1 1024::hpib7 16::INSTR').protocol).toBe('scpi');
});

test('a spreadsheet’s error in the frequency is named, and columns of text before the frequency are passed over', () => {
  const rows = range(0, 9).map((k) => `${1900 + k},-20,${k},-1,${-k}`);
  const heading = 'Freq (MHz),S11 (dB),S11 (deg),S21 (dB),S21 (deg)';
  const read = (lines) => parseSweep(Buffer.from(lines.join('\n')), 'a.csv');
  for (const [k, cell] of [
    [0, '#WERT!'],
    [4, '#VALUE!'],
    [8, '#N/A'],
  ])
    expect(() => read([heading, ...rows.with(k, rows[k].replace(/\d+/, cell))])).toThrow(`line ${k + 2}: "${cell}"`);
  const plain = read([heading, '#### a remark', ...rows]);
  expect(read([`Unit,Lot,Operator,Day,Note,Bench,${heading}`, ...rows.map((row) => `A,L7,x,Mon,ok,b,${row}`)])).toEqual(
    plain,
  );
  expect(plain.frequencyHz).toHaveLength(9);
});
