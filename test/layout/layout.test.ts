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
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { goldenOf } from '../../src/tuning/knowledge.js';
import { readingOf } from '../../src/tuning/reading.js';
import { Tuner } from '../../src/tuning/tuner.js';
import { tuneCopper } from '../campaigns/boards.js';
import { twoBoards } from '../campaigns/layouts.js';
import { threeLoops } from '../support/boards.js';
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
    expect(second.findings).toMatch(
      /^The board is 3\.\d % (high|low)\..* εr is (9\.[01]|10\.[45])\d ± 0\.\d+, not 9\.8\. The loops are resized/,
    );
    expect(second.board).toMatchObject({ nominal: { permittivity: 9.8, etchMm: 0 }, revision: 2 });
    expect(secondDb).toBeGreaterThan(18);
  },
);

test.each([0.045, -0.045, 0])('etching of %d mm is told from a laminate that is off too', (etchMm) => {
  const { second } = twoBoards(JSON.parse(specOf(3, 7, 5, {}, on(3.55, 0.508))), 1.04, etchMm);
  expect(Math.abs(second.found.etchMm - etchMm)).toBeLessThan(Math.min(0.01, second.found.sigma.etchMm));
  expect(Math.abs(second.found.permittivity - 1.04 * 3.55)).toBeLessThan(0.015);
  expect(/(over|under)-etched/.exec(second.findings)?.[1]).toBe({ 1: 'over', '-1': 'under' }[Math.sign(etchMm)]);
});

test('a named laminate is kept, and the next design on it starts right', async () => {
  const path = scratch();
  const layOut = async (...words) => (await gaptune('layout', ...words, '--data', path('project'), '--json')).lines[0];
  const named = (height) => ({ substrate: { name: 'Lot 7', permittivity: 3.55, height } });
  const asMade = (text) => {
    const { design } = designFileOf(text, 'drawn.yaml');
    return {
      design,
      board: { ...design.board, etchMm: 0.02, substrate: { ...design.board.substrate, permittivity: 3.75 } },
    };
  };
  await layOut(path('a.json', specOf(3, 6, 4, {}, named(0.813))), '--out', path('a.yaml'));
  const first = asMade(readFileSync(path('a.yaml'), 'utf8'));
  const sweep = path('a.s2p', formatTouchstone(solved(first.board, first.design, linspace(-4, 4, 401))));
  expect((await layOut(path('a.yaml'), '--measured', sweep, '--files', path('second'))).findings[1]).toMatch(
    /^Kept in/,
  );
  expect(readFileSync(path('second/stack.txt'), 'utf8')).toMatch(/revision 2[^]*Lot 7, relative permittivity 3.55,/);

  const next = await layOut(path('b.json', specOf(2.2, 5, 3, {}, named(0.813))), '--out', path('b.yaml'));
  const { board, design } = asMade(readFileSync(path('b.yaml'), 'utf8'));
  expect(next.findings[0]).toMatch(/drawn for Lot 7/);
  expect(returnLossOf(board, design)).toBeGreaterThan(18);
  expect((await layOut(path('c.json', specOf(2.2, 5, 3, {}, named(0.508))))).board.substrate.permittivity).toBe(3.55);
  // The sweep of a solver says nothing of the laminate.
  const solvedFile = path('b.s2p', `! Solved by the openEMS model of a gaptune board\n${readFileSync(sweep, 'utf8')}`);
  expect(await layOut(path('a.yaml'), '--measured', solvedFile)).toMatchObject({
    found: null,
    board: { substrate: { permittivity: 3.55 } },
  });
}, 90_000);

test.each([
  [3, []],
  [4, []],
  [5, []],
  [4, [-2, 2]],
  [6, [-1.6, 1.6]],
])('a symmetric filter of %d poles gets a symmetric board, and so does its correction', (order, zeros) => {
  const { first, second } = twoBoards(JSON.parse(specOf(2.45, 5, order, { zeros }, on(3.55, 0.813))), 1.03, 0.01);
  for (const { loops, tapsMm } of [first.board, second.board]) {
    const apart = (a, b) => Math.hypot(a.xMm - b.xMm, a.yMm - b.yMm);
    const other = loops.toReversed();
    expect(loops.map(({ gapMm }) => gapMm)).toEqual(other.map(({ gapMm }) => gapMm));
    expect(Math.abs(tapsMm[0])).toBe(Math.abs(tapsMm[1]));
    loops.forEach((a, i) => loops.forEach((b, j) => expect(apart(a, b)).toBeCloseTo(apart(other[i], other[j]), 2.4)));
  }
});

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
  const design = path(
    'd.json',
    threeLoops({ loops, taps: [3, 3] }, { unloadedQ: 200, limits: { insertionLoss: 0.3 } }),
  );
  expect(await gaptune('layout', design, '--files', path('out'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('the feed of loop 1 would run into loop 3'),
  });
  expect(await gaptune('layout', design)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /The target misses the limit on the insertion loss.*a Q of 200, and it takes \d+.*less loss[^]*The drawing misses the limit on the return loss.*Leave out the gaps/,
    ),
  });
});
