/** Draws docs/faults.svg: the simulator's `cavity-8` with each fault planted, over its traces without it. */
import { writeFileSync } from 'node:fs';
import { CavityFilter } from '../../drivers/simulator/cavity-filter.js';
import { PLANTS } from '../../drivers/simulator/plants.js';
import { TestSet } from '../../drivers/simulator/test-set.js';
import { clamp, linspace } from '../../src/numeric/arrays.js';
import { decibels } from '../../src/numeric/complex-vector.js';
import { readExample } from '../../src/project/design-file.js';
import { ROOT } from './product.js';

const { design } = readExample('cavity-8');
const [COLUMNS, WIDTH, HEIGHT, DB] = [4, 200, 120, [20, -70]];
const COLOURS = { S12: '#2e8b57', S11: '#c2410c', S21: '#1d4ed8' };
const frequencyHz = linspace(1.885e9, 2.015e9, 201);

const line = (trace, colour) =>
  `<polyline stroke="${colour}" points="${[...decibels(trace)].map((db, k) => `${k},${Math.round(HEIGHT * clamp((db - DB[0]) / (DB[1] - DB[0]), 0, 1))}`).join(' ')}"/>`;
const at = (k, content) =>
  `<g transform="translate(${10 + (k % COLUMNS) * (WIDTH + 14)} ${24 + Math.floor(k / COLUMNS) * (HEIGHT + 30)})">${content}</g>`;

const plots = PLANTS.map((name, k) => {
  const bench = new TestSet(design, k + 1);
  bench.filter = new CavityFilter(design, 1, 0);
  const [sound, faulty] = [null, name].map(
    (each) => (bench.plant(each), bench.measure(frequencyHz, true, { ifBandwidthHz: 1000, powerDbm: -5 }).s),
  );
  const lines = [
    ...[sound.S11, sound.S21].map((trace) => line(trace, '#c8c8c8')),
    ...Object.entries(COLOURS).map(([parameter, colour]) => line(faulty[parameter], colour)),
  ];
  return at(
    k,
    `<text y="-6">${name}</text><g fill="none"><rect width="${WIDTH}" height="${HEIGHT}" stroke="#888"/>${lines.join('')}</g>`,
  );
});
const key = [
  ...Object.entries(COLOURS).sort(),
  ['S11 and S21 without the fault', '#777'],
  ['1.885 to 2.015 GHz, +20 to −70 dB', '#000'],
].map(([text, colour], row) => `<text y="${16 + 20 * row}" fill="${colour}">${text}</text>`);

writeFileSync(
  `${ROOT}docs/faults.svg`,
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 866 610" font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="#fff"/>\n${[...plots, at(PLANTS.length, key.join(''))].join('\n')}\n</svg>\n`,
);
