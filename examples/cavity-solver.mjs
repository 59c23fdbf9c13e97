// Stands in for a field solver, to try `gaptune tune --solver` in seconds. It solves three half-wave cavities and
// their irises as a chain of ABCD matrices, from the dimensions `ends`, `middle` and `irises` in mm.
//   node cavity-solver.mjs DIMENSIONS OUT
import { readFileSync, writeFileSync } from 'node:fs';
import process from 'node:process';

const [dimensions, out] = process.argv.slice(2);
const { ends, middle, irises } = JSON.parse(readFileSync(dimensions, 'utf8'));

const SHARE = 0.03;
const inverter = 1.03 * Math.exp((irises - 10) / 4);
// An iris also lengthens the cavities beside it.
const centresHz = [ends + 0.1 * (irises - 10), middle + 0.2 * (irises - 10)].map((mm) => (2e9 * 75) / mm);

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const plus = ([a, b], [c, d]) => [a + c, b + d];
const over = (z, [c, d]) => times(z, [c, -d]).map((part) => part / (c * c + d * d));
const minus = (z, w) => plus(z, times(w, [-1, 0]));

const lines = ['# Hz S RI R 50'];
for (let hz = 1.84e9; hz <= 2.16e9; hz += 1.6e6) {
  const [end, centre] = centresHz.map((own) => [0.01, (hz / own - own / hz) / SHARE]);
  let rows = [
    [
      [1, 0],
      [0, 0],
    ],
    [
      [0, 0],
      [1, 0],
    ],
  ];
  for (const [j, y] of [
    [1.082, end],
    [inverter, centre],
    [inverter, end],
    [1.082, [0, 0]],
  ])
    rows = rows.map(([a, b]) => {
      const [left, right] = [times(b, [0, j]), times(a, [0, 1 / j])];
      return [plus(left, times(right, y)), right];
    });
  const [[a, b], [c, d]] = rows;
  const total = [a, b, c, d].reduce(plus);
  const [s11, s21, s22] = [minus(plus(a, b), plus(c, d)), [2, 0], minus(plus(d, b), plus(c, a))].map((z) =>
    over(z, total),
  );
  lines.push([hz, s11, s21, s21, s22].flat().join(' '));
}
writeFileSync(out, `${lines.join('\n')}\n`);
