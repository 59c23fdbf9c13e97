import { expect, test } from 'vitest';
import { fitDataOf } from '../../src/extraction/fit-data.js';
import { arrangersFor } from '../../src/extraction/rational/arranger.js';
import { freeModels } from '../../src/extraction/search/free-models.js';
import { range } from '../../src/numeric/arrays.js';
import { mul, polar } from '../../src/numeric/complex.js';
import { Random } from '../../src/numeric/random.js';
import { readExample } from '../../src/project/design-file.js';
import { mapSweep } from '../../src/sweep/sweep.js';
import { traceSweepOf } from '../../src/sweep/trace.js';
import { detuned, plantedSweep } from '../support/planted.js';

const { design } = readExample('triple-band');

test.each([0, 0.9])('a free model finds a thru of %d radians, though detuning blurs its broadest poles', (radians) => {
  const errors = range(1, 61).map((seed) => {
    const random = new Random(seed);
    const sweep = mapSweep(plantedSweep(design, detuned(design, random, 0.5, 0.2), random, { span: 2 }), (point) => ({
      ...point,
      S21: mul(point.S21, polar(1, -radians)),
      S12: mul(point.S12, polar(1, -radians)),
    }));
    const [{ thruPhase }] = freeModels(fitDataOf(traceSweepOf(sweep), design, 4), arrangersFor(design));
    return Math.abs(thruPhase - radians);
  });
  expect(errors.filter((error) => error > 0.15)).toEqual([]);
});
