import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { cleanUp, gaptune, launch, ROOT, scratch } from '../support/product.js';

afterAll(cleanUp);

test('ezdxf, gerbv and plain readers of SVG and s-expressions all find the copper that the design has', async () => {
  const path = scratch();
  const loops = [
    { x: 0, y: 0, facing: 'right', gap: 2 },
    { x: 10.5, y: 3, facing: 'top', gap: 1.5 },
    { x: 21, y: 0, facing: 'left', gap: 1 },
  ];
  const board = {
    substrate: { permittivity: 2.2, height: 0.8 },
    side: 10,
    line: 1,
    feed: { width: 2, length: 4 },
    loops,
    taps: [3, -4],
  };
  const design = {
    center: 3.4e9,
    bandwidth: 2e8,
    couplings: { 'S-1': 1.08, '1-2': 1.03, '2-3': 1.03, '3-L': 1.08 },
    board,
  };
  expect((await gaptune('layout', path('d.json', JSON.stringify(design)), '--files', path('out'))).stderr).toBe('');
  const run = await launch('/usr/bin/python3', [join(ROOT, 'test/interop/board-files.py'), path('out')]).ended;
  expect(run.stderr).toBe('');
  const [{ edges, zipped, holes, bottomMask, ...coppers }] = run.lines;
  // The footprint has no launches. Each is 5 mm long, and has two pads that are 2.4 mm wide.
  for (const [name, { area, width, height }] of Object.entries(coppers)) {
    const launches = Number(name !== 'kicad');
    expect(Math.abs(area - (3 * 36 - 4.5 + 2 * 8 + launches * 2 * 5 * (2 + 2 * 2.4))), name).toBeLessThan(
      name === 'gerber' ? 2 : 1e-4,
    );
    expect([width, height], name).toEqual([
      expect.closeTo(39 + 10 * launches, 1),
      expect.closeTo(launches ? 14 : 13, 1),
    ]);
  }
  for (const { width, height } of edges) expect(Math.hypot(width - 49, height - 21)).toBeLessThan(0.1);
  expect([holes.area / (Math.PI * 0.25 ** 2), holes.width, bottomMask.area]).toEqual([
    expect.closeTo(12, 0),
    expect.closeTo(47.5, 1),
    expect.closeTo(48, 0),
  ]);
  expect(zipped).toEqual(expect.arrayContaining(['board-F_Mask.gbr', 'board.drl', 'board.gbrjob', 'stack.txt']));
});

test('gaps whose ends nearly line up keep their widths on the mesh of openEMS', async () => {
  const path = scratch();
  const gaps = [1.5, 1.53, 1.49];
  const board = {
    substrate: { permittivity: 2.2, height: 0.8 },
    side: 10,
    line: 1,
    feed: { width: 2, length: 4 },
    loops: gaps.map((gap, k) => ({ x: 0, y: -11 * k, facing: k === 0 ? 'bottom' : 'top', gap })),
    taps: [3, -3],
  };
  const couplings = { 'S-1': 1.08, '1-2': 1.03, '2-3': 1.03, '3-L': 1.08 };
  const design = path('d.json', JSON.stringify({ center: 3.4e9, bandwidth: 2e8, couplings, board }));
  // It is no good filter, but its files are written all the same.
  expect((await gaptune('layout', design, '--files', path('out'))).status).toBe(1);
  const run = await launch('/usr/bin/python3', [join(ROOT, 'test/interop/openems-mesh.py'), path('out/openems.py')])
    .ended;
  expect(run.stderr).toBe('');
  expect(run.lines).toEqual([gaps.map((gap) => expect.closeTo(gap, 4))]);
});
