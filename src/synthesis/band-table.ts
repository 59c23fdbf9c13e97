import { orderOf, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { designLoss, portOfBand, type Design } from '../design/design.js';
import { traceIndex } from '../sweep/trace.js';
import { fixed } from '../sweep/units.js';
import { acrossBands, hzAt, isolationBands } from '../circuit/frequency-map.js';
import { groupDelaySeconds, response, returnLossDb, rippleGrid } from '../circuit/response.js';
import { largest } from '../numeric/arrays.js';
import { decibels } from '../numeric/complex-vector.js';

export interface BandFigures {
  readonly fromHz: number;
  readonly toHz: number;
  /** Without loss, as it was specified. The other figures are with the design's Q. */
  readonly returnLossDb: number;
  readonly leastInsertionLossDb: number;
  readonly worstInsertionLossDb: number;
  readonly delayVariationSeconds: number;
  /** Toward the next band, or within it if that is another channel's. Null for the last. */
  readonly isolationDb: number | null;
}

export function bandTable(matrix: CouplingMatrix, design: Design): BandFigures[] {
  const loss = designLoss(design);
  const gaps = isolationBands(design.bands);
  return design.bands.map((band, k) => {
    const omega = rippleGrid([band], orderOf(matrix), 24);
    const port = portOfBand(design, k);
    const trace = traceIndex({ to: port, from: 0 });
    const gainDb = (points: Float64Array): Float64Array =>
      decibels(response(matrix, loss, points, design.nodes)[trace]);
    const through = gainDb(omega);
    const next = portOfBand(design, k + 1) === port ? gaps[k] : design.bands[k + 1];
    const delay = groupDelaySeconds(
      matrix,
      loss,
      design,
      omega.map((value) => hzAt(design, value)),
      trace,
    );
    return {
      fromHz: hzAt(design, band[0]),
      toHz: hzAt(design, band[1]),
      returnLossDb: returnLossDb(response(matrix, 0, omega, design.nodes), [port]),
      leastInsertionLossDb: -largest(through),
      worstInsertionLossDb: -Math.min(...through),
      delayVariationSeconds: largest(delay) - Math.min(...delay),
      isolationDb: k < gaps.length ? -largest(gainDb(acrossBands([next], 101))) : null,
    };
  });
}

/** A channel's port may have this much less return loss than was asked for, before it is worth a word. */
const CROWDED_DB = 3;

/** With the common port matched, |S| at a channel's own port is about the share of the power that the other channels take in its band. */
export function crowdedChannels(bands: readonly BandFigures[], design: Design): string[] {
  const { specification } = design;
  if (specification?.method !== 'multiplexer') return [];
  return bands.flatMap(({ returnLossDb: ownDb }, k) => {
    const port = portOfBand(design, k);
    const asked = specification.channels[port - 1].specification;
    return asked.method !== 'mask' && ownDb < asked.returnLossDb - CROWDED_DB
      ? `L${port} has only ${fixed(ownDb, 1)} dB of return loss, for ${asked.returnLossDb} dB. Its neighbours take too much of its band: give them more poles, or a zero there.`
      : [];
  });
}
