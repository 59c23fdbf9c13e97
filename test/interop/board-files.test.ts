import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { threeLoops } from '../support/boards.js';
import { cleanUp, gaptune, launch, ROOT, scratch } from '../support/product.js';

afterAll(cleanUp);

const LOOPS = [
  { x: 0, y: 0, facing: 'right', gap: 2 },
  { x: 10.5, y: 3, facing: 'top', gap: 1.5 },
  { x: 21, y: 0, facing: 'left', gap: 1 },
];
/** In mm²: the loops, and with their feeds of 4 mm. To the edge each feed is 5.8 mm longer, and has two pads of 5 × 2.4 mm. */
const FILTER = 3 * 36 - 4.5 + 2 * 8;
const WHOLE = FILTER + 2 * (5.8 * 2 + 2 * 5 * 2.4) + 4 * Math.PI * 1.9 ** 2;

async function readBy(script, more) {
  const path = scratch();
  const design = path('d.json', threeLoops({ loops: LOOPS, taps: [3, -4], ...more }, { name: 'Ünit "7" (a)' }));
  expect((await gaptune('layout', design, '--files', path('out'))).stderr).toBe('');
  const run = await launch('/usr/bin/python3', [join(ROOT, 'test/interop', script), path('out')]).ended;
  expect(run.stderr).toBe('');
  return { ...run.lines[0], textOf: (name) => readFileSync(path(`out/${name}`), 'utf8') };
}

test('ezdxf, gerbv and plain readers of SVG and s-expressions all find the copper that the design has', async () => {
  const { edges, zipped, holes, bottomMask, print, panel, textOf, ...coppers } = await readBy('board-files.py');
  for (const [name, { area, width, height }] of Object.entries(coppers)) {
    // The footprint has no launches and no screws.
    const expected = name === 'kicad' ? [FILTER, 39, 13] : [WHOLE, 50.6, 32.6 - 1.2];
    expect(Math.abs(area - expected[0]), name).toBeLessThan(name === 'gerber' ? 2.5 : 1e-3);
    expect([width, height], name).toEqual(expected.slice(1).map((mm) => expect.closeTo(mm, 1)));
  }
  for (const { width, height } of edges) expect(Math.hypot(width - 50.6, height - 32.6)).toBeLessThan(0.1);
  expect([holes.area, bottomMask.area]).toEqual([
    expect.closeTo(Math.PI * (12 * 0.25 ** 2 + 4 * 1.1 ** 2), 0),
    expect.closeTo(48 + 4 * Math.PI * 1.9 ** 2, 0),
  ]);
  expect(print.area).toBeGreaterThan(5);
  expect(zipped).toEqual(expect.arrayContaining(['board-F_Mask.gbr', 'board.drl', 'board.gbrjob', 'stack.txt']));
  const [, quarterMm] = /The line is ([\d.]+) mm longer/.exec(textOf('panel/stack.txt'));
  expect(Number(quarterMm)).toBeCloseTo(299.79 / 3.4 / 4 / Math.sqrt(1.85), 0);
  const coupons = 2 * (2 * 19.6 + Number(quarterMm) + 19.6 + 29.6) + 36 - 1.5 + 16 * 5 * 2.4;
  expect(Math.abs(panel[0].area - WHOLE - coupons)).toBeLessThan(8);
  expect(panel[1].height - 32.6).toBeGreaterThan(panel[2].height);
});

test('with a solder mask, the top is open at the launches and the screws alone, and the files carry the revision', async () => {
  const { edges, textOf } = await readBy('board-files.py', { mask: { thickness: 0.02 }, revision: 3 });
  expect(edges.at(-1).area).toBeCloseTo(2 * 50 + 4 * Math.PI * 1.9 ** 2, -0.5);
  expect(textOf('stack.txt')).toMatch(/revision 3[^]*Solder mask on the top: 0.02 mm/);
  expect(JSON.parse(textOf('board.gbrjob')).GeneralSpecs.ProjectId).toEqual({ Name: 'Ünit "7" (a)', Revision: '3' });
});

test('in KiCad the board passes its rule check, and no pour gets in there or into the footprint', async () => {
  const found = await readBy('kicad.py');
  expect(found).toMatchObject({
    asWritten: [],
    afterPour: [],
    poured: 0,
    footprint: 0,
    area: expect.closeTo(WHOLE, -0.3),
  });
  expect(found.shorted).toContain('clearance');
  expect(found.withoutKeepOut).toBeGreaterThan(300);
});

test('gaps whose ends nearly line up keep their widths on the mesh of openEMS', async () => {
  const path = scratch();
  const gaps = [1.5, 1.53, 1.49];
  const loops = gaps.map((gap, k) => ({ x: 0, y: -11 * k, facing: k === 0 ? 'bottom' : 'top', gap }));
  const design = path('d.json', threeLoops({ loops, taps: [3, -3] }));
  // It is no good filter, but its files are written all the same.
  expect((await gaptune('layout', design, '--files', path('out'))).status).toBe(1);
  const run = await launch('/usr/bin/python3', [join(ROOT, 'test/interop/openems-mesh.py'), path('out/openems.py')])
    .ended;
  expect(run.stderr).toBe('');
  expect(run.lines).toEqual([gaps.map((gap) => expect.closeTo(gap, 4))]);
});
