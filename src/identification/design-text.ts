/** The design file of an ideal filter. */
import { entryName, indexOfEntry } from '../circuit/coupling-matrix.js';
import { hzAt, omegaAt, type FrequencyMap } from '../circuit/frequency-map.js';
import { foldedCouplings } from '../circuit/topology.js';
import { DESIGN_FORMAT } from '../design/file/design-schema.js';
import { DesignSource } from '../design/file/design-source.js';
import { minBy, range, sortedBy } from '../numeric/arrays.js';
import { complex, type Complex } from '../numeric/complex.js';
import { formatHz, significant } from '../sweep/units.js';
import { parseDesign } from '../synthesis/parse-design.js';
import type { Ideal } from './ideal-filter.js';

/** In Ω. Bands and zeros that are this near to their mirror images were meant to be. */
const SYMMETRY = { bands: 0.04, zeros: 0.08 };
/** Without a loss to speak of, the target is lossless. */
const MOST_Q = 1e5;

/** What every design that is started from a sweep begins with. */
export const headOf = (name: string, unloadedQ: number, impedanceOhm: number): object => ({
  format: DESIGN_FORMAT,
  name,
  unloadedQ: unloadedQ > 0 && unloadedQ < MOST_Q ? significant(unloadedQ, 2) : undefined,
  impedance: impedanceOhm === 50 ? undefined : impedanceOhm,
});

const FILE = 'the design that was found';

const thousandths = (omega: number): number => Math.round(1000 * omega) / 1000 + 0;

function symmetrised(values: readonly Complex[], within: number): Complex[] | null {
  const mirrors = values.map(({ re, im }) => minBy(values, (other) => Math.hypot(other.re + re, other.im - im)));
  const isSymmetric = values.every(
    (own, k) =>
      mirrors[values.indexOf(mirrors[k])] === own &&
      Math.hypot(mirrors[k].re + own.re, mirrors[k].im - own.im) < 2 * within * Math.max(1, own.re ** 2),
  );
  return isSymmetric
    ? values.map(({ re, im }, k) => complex((re - mirrors[k].re) / 2, (im + mirrors[k].im) / 2))
    : null;
}

export function designText(ideal: Ideal, isEven: boolean, rough: FrequencyMap, head: object): string {
  const [lowHz, highHz] = [ideal.bands[0][0], ideal.bands.at(-1)![1]].map((omega) => hzAt(rough, omega));
  const grainHz = 10 ** Math.floor(Math.log10((highHz - lowHz) / 100));
  const [centerHz, bandwidthHz] = [Math.sqrt(lowHz * highHz), highHz - lowHz].map(
    (hz) => Math.round(hz / grainHz) * grainHz,
  );
  const exact = { centerHz: Math.sqrt(lowHz * highHz), bandwidthHz: highHz - lowHz };
  const moved = ({ re, im }: Complex): Complex =>
    complex(omegaAt(exact, hzAt(rough, re)), (im * rough.bandwidthHz) / exact.bandwidthHz);
  const [edges, zeros] = [ideal.bands.flat().map((omega) => moved(complex(omega))), ideal.zeros.map(moved)];
  const evenEdges =
    isEven && String(ideal.orders) === String(ideal.orders.toReversed()) && symmetrised(edges, SYMMETRY.bands);
  const evenZeros = evenEdges && symmetrised(zeros, SYMMETRY.zeros);
  const own = (evenZeros ? evenEdges : edges).map(({ re }) => thousandths(re));
  const file = {
    ...head,
    center: formatHz(centerHz, 12),
    bandwidth: formatHz(bandwidthHz, 12),
    synthesis: {
      method: 'equiripple',
      bands: ideal.bands.map((_, k) => own.slice(2 * k, 2 * k + 2)),
      orders: ideal.orders,
      returnLoss: ideal.returnLossDb,
      zeros: sortedBy(evenZeros || zeros, ({ re }) => re).map(({ re, im }) =>
        im === 0 ? thousandths(re) : [thousandths(re), thousandths(im)],
      ),
      topology: 'folded',
    },
  };
  const bare = new DesignSource(`center: ${file.center}\nbandwidth: ${file.bandwidth}\n`, FILE);
  const textOf = (keys: object): string => bare.edited(Object.entries(keys).map(([key, value]) => [[key], value]));
  // A zero in Ω that happens to look like the centre in GHz would be warned of, so it is then written in Hz.
  const inHz = file.synthesis.zeros.map((zero) =>
    typeof zero === 'number' ? formatHz(hzAt({ centerHz, bandwidthHz }, zero), 7) : zero,
  );
  const synthesis = parseDesign(textOf(file), FILE).warnings?.length
    ? { ...file.synthesis, zeros: inHz }
    : file.synthesis;
  const written = (more: object): string => textOf({ ...file, synthesis, ...more });
  // A symmetric target lacks the diagonal couplings, which the same filter has as soon as it is off tune.
  const { order, entries } = parseDesign(written({}), FILE);
  const stray = foldedCouplings(range(0, order + 2)).filter(
    (entry) => entry[1] - entry[0] - 1 <= zeros.length && indexOfEntry(entries, entry) < 0,
  );
  return written({ stray: stray.length > 0 ? stray.map((entry) => entryName(entry, { order })) : undefined });
}
