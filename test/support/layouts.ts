/** One sweep as a table, in a layout drawn at random from the habits of analyzers, solvers and spreadsheets. */
import { PARAMETERS } from '../../src/sweep/sweep.js';

const db = ({ re, im }) => 20 * Math.log10(Math.hypot(re, im));
const radians = ({ re, im }) => Math.atan2(im, re);
const degrees = (z) => (radians(z) * 180) / Math.PI;
const FORMS = [
  { real: (z) => z.re, imag: (z) => z.im },
  { re: (z) => z.re, im: (z) => z.im },
  { dB: db, deg: degrees },
  { dB: db, rad: radians },
  { mag: (z) => Math.hypot(z.re, z.im), ang: degrees },
];
const NAMES = [(i, j) => `S${i}${j}`, (i, j) => `S(${i},${j})`, (i, j) => `S[${i},${j}]`, (i, j) => `s${i}${j}`];
const TITLES = [
  (name, part) => `${name}(${part})`,
  (name, part) => `${part}(${name})`,
  (name, part) => `${part}:Trc1_${name}`,
  (name, part) => `${name} [${part}]`,
  (name, part) => `${name}_${part}`,
];
const PREAMBLES = [[], ['! Saved 2024-03-01 12:00'], ['Filter 7, second try', ''], ['# Version 1.00', '#']];

export function tableOf(sweep, random) {
  const pick = (items) => random.choice(items);
  const [separator, name, title] = [pick([',', ';', '\t']), pick(NAMES), pick(TITLES)];
  const [unit, factor] = pick(Object.entries({ Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 }));
  const mark = separator === ',' ? '.' : pick(['.', ',']);
  const groups = PARAMETERS.map((parameter) =>
    Object.entries(pick(FORMS)).map(([part, valueOf]) => ({
      title: title(name(parameter[1], parameter[2]), part),
      at: (k) => valueOf({ re: sweep.s[parameter].re[k], im: sweep.s[parameter].im[k] }),
    })),
  );
  const axis = {
    title: pick([`Freq(${unit})`, `Frequency [${unit}]`, `freq/${unit}`]),
    at: (k) => sweep.frequencyHz[k] / factor,
  };
  const columns = [[axis], ...groups, ...pick([[], [[{ title: 'Index', at: (k) => k + 1 }]]])]
    .map((group) => ({ group, place: random.uniform(0, 1) }))
    .sort((a, b) => a.place - b.place)
    .flatMap(({ group }) => group);
  const isQuoted = pick([true, false]);
  return [
    ...pick(PREAMBLES),
    columns.map((column) => (isQuoted ? `"${column.title}"` : column.title)).join(separator),
    ...Array.from(sweep.frequencyHz, (_, k) =>
      columns.map(({ at }) => at(k).toExponential(15).replace('.', mark)).join(separator),
    ),
    '',
  ].join(pick(['\n', '\r\n']));
}
