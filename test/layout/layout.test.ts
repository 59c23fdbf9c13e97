import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { sweepOf, TERMS } from '../../src/board/condensed.js';
import { FieldModel } from '../../src/board/field-model.js';
import { isTrusted } from '../../src/extraction/extraction.js';
import { extract } from '../../src/extraction/tracker.js';
import { faultOf } from '../../src/design/board.js';
import { designLoss } from '../../src/design/design.js';
import { hzAt } from '../../src/circuit/frequency-map.js';
import { response, returnLossDb, rippleGrid } from '../../src/circuit/response.js';
import { verify } from '../../src/index.js';
import { designWithBoard, layOutIn } from '../../src/layout/drawn-design.js';
import { finished } from '../../src/layout/lay-out.js';
import { nextLayout } from '../../src/layout/next-layout.js';
import { linspace, mean } from '../../src/numeric/arrays.js';
import { magnitudes } from '../../src/numeric/complex-vector.js';
import { designFileOf, readExample } from '../../src/project/design-file.js';
import { readSweep } from '../../src/project/files.js';
import { goldenOf } from '../../src/tuning/knowledge.js';
import { readingOf } from '../../src/tuning/reading.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { tuneCopper } from '../campaigns/boards.js';
import { twoBoards } from '../campaigns/layouts.js';
import { cleanUp, gaptune, ROOT, scratch } from '../support/product.js';

const FIXTURES = join(ROOT, 'test/fixtures/triple-band');
const DRAWN = JSON.parse(readFileSync(join(FIXTURES, 'drawn-board.json'), 'utf8'));

afterEach(cleanUp);

const specOf = (gigahertz, percent, order, synthesis, board) =>
  JSON.stringify({
    center: gigahertz * 1e9,
    bandwidth: gigahertz * percent * 1e7,
    unloadedQ: 220,
    synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [order], returnLoss: 20, ...synthesis },
    board,
  });
const on = (permittivity, height, more) => ({ substrate: { permittivity, height }, ...more });

function laidOut(text) {
  const { design, source } = designFileOf(text, 'spec.json');
  const layout = finished(layOutIn(source, design));
  return { layout, ...designFileOf(designWithBoard(source, design, layout), 'drawn.yaml') };
}

function solved(board, design, omega) {
  const circuit = new FieldModel(board, design.centerHz).solve(board, TERMS.whole);
  return sweepOf(
    circuit,
    omega.map((each) => hzAt(design, each)),
    design,
  );
}

function returnLossOf(board, design) {
  const { S11, S21, S22 } = solved(board, design, rippleGrid(design.bands, design.order)).s;
  return returnLossDb([S11, S21, S22]);
}

test.each([
  ['in line on a thin, low substrate', specOf(9, 4, 4, {}, on(2.2, 0.254, { smallestFeature: 0.1 }))],
  ['in line at 600 MHz', specOf(0.6, 5, 3, {}, on(10.2, 1.27, { copper: 0.035, etch: 0.02 }))],
  ['a triplet with its zero above', specOf(2, 4, 3, { zeros: [2.5], topology: { triplets: [1] } }, on(3.55, 1.524))],
  ['a triplet with its zero below', specOf(2, 4, 5, { zeros: [-1.8], topology: { triplets: [2] } }, on(6.15, 1.27))],
  ['folded', specOf(2.45, 5, 8, { zeros: [-1.8, -1.25, 1.25, 1.8] }, on(3.55, 0.813))],
])('a filter %s is drawn with the response that was asked for', (_, text) => {
  const { design } = laidOut(text);
  const omega = linspace(-2.5, 2.5, 101);
  const ideal = magnitudes(response(design.target, designLoss(design), omega)[1]);
  const errors = magnitudes(solved(design.board, design, omega).s.S21).map((size, k) => (size - ideal[k]) ** 2);
  expect(faultOf(design.board, design.board.smallestFeatureMm - 1e-3)).toBeNull();
  expect(returnLossOf(design.board, design)).toBeGreaterThan(18);
  expect(Math.sqrt(mean(errors))).toBeLessThan(0.06);
});

test('the triple band of the paper is drawn with room in every limit', () => {
  const { design } = laidOut(readFileSync(join(ROOT, 'examples/triple-band-spec.yaml'), 'utf8'));
  const { limits } = verify(solved(design.board, design, linspace(-3, 3, 601)), design);
  expect(limits.length).toBeGreaterThan(10);
  expect(limits.filter(({ margin }) => !(margin > 1))).toEqual([]);
});

test('the second board makes up for etching and a substrate that the design does not know of', () => {
  const { design } = laidOut(
    specOf(2.45, 6, 6, { zeros: [-1.5, 1.5], topology: { quadruplets: [2] } }, on(3.55, 0.813)),
  );
  const asMade = (board) => ({ ...board, etchMm: 0.03, substrate: { permittivity: 3.62, heightMm: 0.79 } });
  const extraction = extract(solved(asMade(design.board), design, linspace(-3, 3, 301)), design);
  expect(isTrusted(extraction)).toBe(true);
  const next = finished(nextLayout(design, readingOf(extraction, design)));
  expect(returnLossOf(asMade(design.board), design)).toBeLessThan(14);
  expect(returnLossOf(asMade(next.board), design)).toBeGreaterThan(18);
});

test.each([0.93, 1.07])(
  'a laminate with %d times its permittivity is named, and the loops are resized for it',
  (factor) => {
    const { first, second, secondDb } = twoBoards(JSON.parse(specOf(5.8, 4, 3, {}, on(9.8, 0.635))), factor, 0);
    expect(second.board.substrate.permittivity / 9.8).toBeCloseTo(factor, 2);
    expect(second.board.sideMm / first.board.sideMm).toBeCloseTo(factor ** -0.42, 1.7);
    expect(second.warnings[0]).toMatch(/^The board is 3\.\d % (high|low), as if εr were (9\.1\d?|10\.5), not 9\.8/);
    expect(secondDb).toBeGreaterThan(18);
  },
);

test('gaps are drawn short by the allowance, and given places are kept', () => {
  const loops = [
    { x: 0, y: 0, facing: 'top' },
    { x: 10.6, y: 0, facing: 'bottom' },
    { x: 21.2, y: 0, facing: 'top' },
  ];
  const { design, layout } = laidOut(specOf(3.56, 5.5, 3, {}, on(2.2, 0.787, { side: 9.7, loops, allowance: 0.2 })));
  const cut = { ...design.board, loops: design.board.loops.map((loop) => ({ ...loop, gapMm: loop.gapMm + 0.2 })) };
  expect(design.board.loops.map(({ xMm }) => xMm)).toEqual([0, 10.6, 21.2]);
  expect(returnLossOf(cut, design)).toBeCloseTo(layout.predictedReturnLossDb, 1);
  expect(returnLossOf(cut, design)).toBeGreaterThan(Math.max(17, returnLossOf(design.board, design) + 3));
});

test.each([
  [
    specOf(2, 14, 4, {}, on(3, 0.254, { smallestFeature: 0.25 })),
    /line 1: board: coupling 1-2 cannot be made: it needs k = 0.12/,
  ],
  [specOf(2, 4, 4, { topology: 'transversal' }, on(3, 0.8)), /coupling S-2 cannot be made/],
  [specOf(10, 4, 4, {}, on(10.2, 1.6)), /too thick/],
  [specOf(24, 4, 4, {}, on(3, 0.254)), /centre frequency of 24 GHz/],
  [JSON.stringify({ ...DRAWN, board: { ...DRAWN.board, taps: [3, 4.2] } }), /taps\[2\]: tap t12 is off its side/],
  [JSON.stringify({ ...DRAWN, board: { ...DRAWN.board, side: 10.25 } }), /loops 1 and 2 overlap/],
])('what cannot be made is refused by name: %#', (text, message) => {
  expect(() => laidOut(text)).toThrow(message);
});

test('cuts that openEMS solved are found from the drawing alone', () => {
  const knobs = Object.fromEntries([...Array(12).keys()].map((k) => [`g${k + 1}`, {}]));
  const { design } = designFileOf(JSON.stringify({ ...DRAWN, knobs }), 'drawn.json');
  const [golden, cut] = ['drawn', 'cut'].map((name) => readSweep(join(FIXTURES, `openems-${name}.s2p`)));
  const { advice } = new Tuner(design, goldenOf(golden, design)).next(cut).advice;
  for (const [name, cutMm] of Object.entries({ g3: 0.26, g9: -0.2, g11: 0.2 }))
    expect(Math.abs(advice.slice(0, 3).find(({ knob }) => knob === name).change / cutMm + 1)).toBeLessThan(0.3);
});

test('the default simulator’s copper is tuned to a pass by its gaps alone', () => {
  const { passes, knobs } = tuneCopper(readExample('triple-band-board').design, 1);
  expect([passes, knobs.length > 0, knobs.filter((name) => name[0] !== 'g')]).toEqual([true, true, []]);
});

test('the commands go from a specification to files, a prediction, and one next board', async () => {
  const path = scratch();
  const spec = path('spec.yaml', `# My remark\n${specOf(3, 5, 4, {}, on(3.55, 0.813))}`);
  const drawn = path('out/board.yaml');
  expect((await gaptune('layout', spec, '--files', path('out'), '--json')).lines[0].board.loops).toHaveLength(4);
  expect(readdirSync(path('out'))).toEqual(expect.arrayContaining(['board-F_Cu.gbr', 'board.dxf', 'openems.py']));
  expect(readFileSync(drawn, 'utf8')).toContain('# My remark');
  expect((await gaptune('layout', spec, '--files', path('out'))).stderr).toMatch(/--force/);
  const etched = path('etched.yaml', readFileSync(drawn, 'utf8').replace('  side:', '  etch: 0.04\n  side:'));
  const [predicted] = (await gaptune('predict', etched, '--out', path('etched.s2p'), '--json')).lines;
  expect(predicted.effects.g2['2-2']).toBeLessThan(0);
  await gaptune('layout', drawn, '--measured', path('etched.s2p'), '--out', path('a.yaml'));
  await gaptune('advise', path('etched.s2p'), '--design', drawn, '--next-board', path('b.yaml'));
  expect(readFileSync(path('a.yaml'), 'utf8')).toBe(readFileSync(path('b.yaml'), 'utf8'));
  expect(readFileSync(path('a.yaml'), 'utf8')).not.toBe(readFileSync(drawn, 'utf8'));
});

test('a feed that would cross a loop on its way to the edge is refused, and a drawing that misses a limit fails', async () => {
  const path = scratch();
  const loops = [
    { x: 0, y: 0, facing: 'bottom', gap: 2 },
    { x: 11, y: 8, facing: 'top', gap: 2 },
    { x: 0, y: 16, facing: 'right', gap: 2 },
  ];
  const board = {
    substrate: { permittivity: 2.2, height: 0.8 },
    side: 10,
    line: 1,
    feed: { width: 2, length: 3 },
    loops,
    taps: [3, 3],
  };
  const couplings = { 'S-1': 1.08, '1-2': 1.03, '2-3': 1.03, '3-L': 1.08 };
  const design = path(
    'd.json',
    JSON.stringify({ center: 3.4e9, bandwidth: 2e8, unloadedQ: 200, couplings, board, limits: { insertionLoss: 0.3 } }),
  );
  expect(await gaptune('layout', design, '--files', path('out'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('the feed of loop 1 would run into loop 3'),
  });
  expect(await gaptune('layout', design)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /The target misses the limit on the insertion loss[^]*The drawing misses the limit on the return loss/,
    ),
  });
});
