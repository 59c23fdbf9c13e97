import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { linspace, range } from '../../src/numeric/arrays.js';
import { complex, ZERO } from '../../src/numeric/complex.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { plainNumbers } from '../../src/sweep/plain-numbers.js';
import { formatSweepCsv } from '../../src/sweep/table.js';
import { renormalized } from '../../src/sweep/renormalize.js';
import { flipped, makeSweep, mergeFlipped, PARAMETERS, pointAt, tabulateSweep } from '../../src/sweep/sweep.js';
import { csvLine } from '../../src/sweep/text.js';
import { formatTouchstone } from '../../src/sweep/touchstone.js';
import { plantedDevice, sweepError } from '../support/devices.js';
import { tableOf } from '../support/layouts.js';
import { ROOT } from '../support/product.js';
import { expectSurvivesMutation, forSeeds } from '../support/property.js';

const CLEAN = '! a comment\n# GHz S RI R 50\n1.5 0.1 0 0 0.5 -0.25 0 0 -0.01\n2.5 0.2 0 0 0.4 -0.5 0 0 -0.02\n';
const EXPECTED = tabulateSweep(Float64Array.of(1.5e9, 2.5e9), (k) => ({
  S11: complex([0.1, 0.2][k]),
  S21: complex(0, [0.5, 0.4][k]),
  S12: complex([-0.25, -0.5][k]),
  S22: complex(0, [-0.01, -0.02][k]),
}));
const db = (size) => 20 * Math.log10(size);
const VERSION_2 =
  '[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 2\n[Network Data]\n1.5 0.1 0 -0.25 0 0 0.5 0 -0.01\n2.5 0.2 0 -0.5 0\n0 0.4 0 -0.02\n[End]\n';
const CITI = `CITIFILE A.01.00\nNAME DATA\nVAR FREQ MAG 2\nDATA S[1,1] RI\nDATA S[1,2] RI\nDATA S[2,1] RI\nDATA S[2,2] RI\nVAR_LIST_BEGIN\n1.5E9\n2.5E9\nVAR_LIST_END\n${['0.1,0\n0.2,0', '-0.25,0\n-0.5,0', '0,0.5\n0,0.4', '0,-0.01\n0,-0.02'].map((block) => `BEGIN\n${block}\nEND\n`).join('')}`;
const CSV =
  '!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S11(REAL),S11(IMAG),S12(REAL),S12(IMAG),S21(REAL),S21(IMAG),S22(REAL),S22(IMAG)\n1500000000,0.1,0,-0.25,0,0,0.5,0,-0.01\n2500000000,0.2,0,-0.5,0,0,0.4,0,-0.02\nEND\n';

describe('each of these is the same non-reciprocal device', () => {
  test.each(
    Object.entries({
      'clean.s2p': CLEAN,
      'magnitudes.s2p': '# mhz ma s r 50\n1500 0.1 0 0.5 90 0.25 180 0.01 -90\n2500 0.2 0 0.4 90 0.5 180 0.02 -90',
      'decibels.s2p': `#R 50 DB KHZ S\n1.5e6 -20 0 ${db(0.5)} 90 ${db(0.25)} 180 -40 -90\n2.5e6 ${db(0.2)} 0 ${db(0.4)} 90 ${db(0.5)} 180 ${db(0.02)} -90\n`,
      'noise block.s2p': `${CLEAN}1.5 0.7 0.6 60 0.4\n2.5 0.9 0.5 80 0.4\n`,
      'wrapped.s2p': CLEAN.replace('0.5 -0.25', '0.5\n-0.25'),
      'byte-order mark.S2P': `\uFEFF${CLEAN}`,
      'utf-16.s2p': Buffer.from(`\uFEFF${CLEAN}`, 'utf16le'),
      'code page.s2p': Buffer.from(`! 25 \xb0C\n${CLEAN}`, 'latin1'),
      'carriage returns.s2p': CLEAN.replaceAll('\n', '\r'),
      'tabs and blank lines.s2p': CLEAN.replaceAll(' ', '\t').replaceAll('\n', '\r\n\r\n'),
      'decimal commas.s2p': CLEAN.replaceAll('.', ','),
      'version 2.ts': VERSION_2,
      'citifile.cti': CITI,
      'pna.csv': CSV,
      'semicolons.csv': CSV.replaceAll(',', ';').replace(/(\d)\.(\d)/g, '$1,$2'),
    }),
  )('%s', (name, content) => {
    const sweep = parseSweep(Buffer.from(content), name);
    expect(sweepError(sweep, EXPECTED)).toBeLessThan(1e-14);
    expect(sweep.missing).toEqual([]);
  });
});

test('two ports of a larger file can be chosen, in either order', () => {
  const text = `# GHz S RI R 50\n1 ${range(1, 5)
    .map((i) =>
      range(1, 5)
        .map((j) => `0.${i}${j} 0`)
        .join(' '),
    )
    .join('\n')}\n`;
  expect(PARAMETERS.map((name) => parseSweep(text, 'four.s4p', [4, 2]).s[name].re[0])).toEqual([
    0.44, 0.24, 0.42, 0.22,
  ]);
  expect(() => parseSweep(text, 'four.s4p')).toThrow(/--ports/);
});

test.each([
  ['a short row', CLEAN.replace(' 0 -0.02', ''), /bad.s2p, line 4/],
  ['a word among the numbers', CLEAN.replace('0.4', 'abc'), /line 4.*abc/],
  ['Y-parameters', CLEAN.replace(' S ', ' Y '), /line 2/],
  ['mixed-mode data', VERSION_2.replace('[Network', '[Mixed-Mode Order] D1,2 C1,2\n[Network'), /line 6.*mixed/i],
  ['a time axis', CSV.replace('Freq(Hz)', 'Time(s)'), /line 4.*time/],
  ['a power axis', CSV.replace('Freq(Hz)', 'Power(dBm)'), /line 4.*power/],
  ['nothing', '', /bad.s2p/],
])('%s is refused with its place', (_, text, message) => {
  expect(() => parseSweep(text, 'bad.s2p')).toThrow(message);
});

test('columns of zeros or of −200 dB are missing', () => {
  expect(parseSweep('# GHz S RI R 50\n1 0.1 0 0.5 0 0 0 0 0\n2 0.1 0 0.4 0 0 0 0 0\n', 'a.s2p').missing).toEqual([
    'S12',
    'S22',
  ]);
  expect(parseSweep('# GHz S DB R 50\n1 -3 0 -4 0 -200 45 -5 0\n2 -3 0 -4 0 -200 45 -5 0\n', 'a.s2p').missing).toEqual([
    'S12',
  ]);
});

test.each([
  [[2, 1, 3], '0.2', /ascending/],
  [[1, 2, 2], '0.2', /repeated/],
  [[1, 2, 3], '0.1', /copy of S11/],
])('the frequencies %j with an S21 of %s get a warning', (frequencies, s21, warning) => {
  const text = `# GHz S RI R 50\n${frequencies.map((ghz) => `${ghz} 0.1 0 ${s21} 0 0.3 0 0.4 0\n`).join('')}`;
  expect(parseSweep(text, 'a.s2p').warnings).toEqual([expect.stringMatching(warning)]);
});

test('writing and reading back is exact', () => {
  forSeeds(30, (random) => {
    const device = plantedDevice(random);
    const sweep = tabulateSweep(
      linspace(random.uniform(1e3, 1e9), random.uniform(2e9, 4e10), random.integer(1, 40)),
      (_, hz) => device(hz),
    );
    expect(parseSweep(formatTouchstone(sweep, ['two\nlines']), 'a.s2p')).toEqual(sweep);
    expect(parseSweep(formatSweepCsv(sweep), 'a.csv')).toEqual(sweep);
  });
});

test('a sweep written in a random layout is read back', () => {
  const sweep = parseSweep(readFileSync(join(ROOT, 'test/fixtures/inputs/librevna.csv')), 'a.csv');
  forSeeds(400, (random) => {
    const text = tableOf(sweep, random);
    expect(sweepError(parseSweep(text, 'a.csv'), sweep), text.slice(0, 400)).toBeLessThan(1e-12);
  });
});

test('the fast row reader gives just what Number() gives, or declines', () => {
  const word = fc
    .oneof(fc.stringMatching(/^[-+]?\d{0,18}\.?\d{0,18}([eE][-+]?\d{0,3})?$/), fc.stringMatching(/^[-+.e\d]{1,6}$/))
    .filter((text) => text !== '');
  const property = fc.property(fc.array(word, { minLength: 1, maxLength: 3 }), (words) => {
    expect(plainNumbers(words.join(' '))).toEqual(
      words.every((text) => Number.isFinite(Number(text))) ? words.map(Number) : null,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test('100,001 points are read', () => {
  const text = `# Hz S RI R 50\n${range(1, 100_002)
    .map((k) => `${k}000 0.1 0 0.2 0 0.3 0 0.4 0`)
    .join('\n')}`;
  expect(parseSweep(text, 'long.s2p').frequencyHz.at(-1)).toBe(100_001_000);
});

test('a series resistor, renormalised from 75 Ω, has its closed form at 50 Ω', () => {
  const resistor = (ohm) => ({
    S11: complex(30 / (30 + 2 * ohm)),
    S21: complex((2 * ohm) / (30 + 2 * ohm)),
    S12: complex((2 * ohm) / (30 + 2 * ohm)),
    S22: complex(30 / (30 + 2 * ohm)),
  });
  const at = (ohm) => ({ ...tabulateSweep(Float64Array.of(1e9), () => resistor(ohm)), referenceOhm: [ohm, ohm] });
  expect(sweepError(renormalized(parseSweep(formatTouchstone(at(75)), 'a.s2p')), at(50))).toBeLessThan(1e-15);
});

test('a forward and a flipped sweep merge into all four parameters', () => {
  const onePath = ({ frequencyHz, s }) => makeSweep(frequencyHz, { S11: s.S11, S21: s.S21 });
  expect(pointAt(onePath(EXPECTED), 0).S22).toEqual(ZERO);
  expect(mergeFlipped(onePath(EXPECTED), onePath(flipped(EXPECTED)))).toEqual(EXPECTED);
});

test('a spreadsheet is never given a formula', () => {
  expect(csvLine(['=1+1', '@x', 'a,"b"', -2])).toBe(`'=1+1,'@x,"a,""b""",-2\r\n`);
});

test.each(Object.entries({ 'a.s2p': CLEAN, 'a.ts': VERSION_2, 'a.cti': CITI, 'a.csv': CSV }))(
  'a mutated %s gives a sweep or a clear error',
  (file, valid) => {
    expectSurvivesMutation(
      valid,
      file,
      parseSweep,
      ({ frequencyHz, s }) => {
        for (const column of [frequencyHz, ...PARAMETERS.flatMap((name) => [s[name].re, s[name].im])])
          expect(column.length === frequencyHz.length && column.every(Number.isFinite)).toBe(true);
      },
      1000,
    );
  },
);
