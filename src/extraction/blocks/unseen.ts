/**
 * Effects that no sweep can tell from the matrix and its strays, so they are never fitted. They stay at zero, and count
 * in the uncertainty of the entries that they would pass for.
 */
import type { Design } from '../../filter/design.js';
import { slopeGroups } from '../../filter/parasitics.js';
import { STRIDE } from '../../filter/workspace.js';
import { mean } from '../../numeric/arrays.js';
import { type Block } from './block.js';
import { MISMATCH_SIGMA } from './mismatch.js';

/** Per unit of fractional bandwidth. Electric and magnetic couplings grow differently with frequency. */
const OWN_SLOPE_SIGMA = 0.4;
/** As a share of a resonator's loss. */
const COUPLING_LOSS_SIGMA = 0.1;
/** Per unit of Ω. A mode of the housing leaks more toward its own frequency, which is some bandwidths away. */
const LEAKAGE_SLOPE_SIGMA = 0.001;

function unseenBlock(name: Block['name'], size: number): Pick<Block, 'name' | 'size' | 'read' | 'written'> {
  return { name, size, read: () => new Array<number>(size).fill(0), written: (estimate) => estimate };
}

/** A reflection right at each port. */
export function connectorsBlock({ entries, order }: Design): Block {
  return {
    ...unseenBlock('connectors', 4),
    priors: () => [0, 1, 2, 3].map((index) => ({ index, centre: 0, sigma: MISMATCH_SIGMA })),
    // Its real part scales the port's couplings, and its imaginary part is half a susceptance at the port.
    differentiate({ circuit, estimate, trace, count, level, columns }, at) {
      for (const port of [0, order + 1]) {
        columns.fill(0, at, at + 2 * count);
        entries.forEach((entry, e) => {
          if (!entry.includes(port)) return;
          for (let k = 0; k < 2 * count; k++) columns[at + k] += estimate.values[e] * columns[e * STRIDE + k];
        });
        circuit.differentiate(trace, [port, port], 2 * level, 0, at + STRIDE);
        at += 2 * STRIDE;
      }
    },
  };
}

/** A slope and a loss of its own for each coupling between resonators. */
export function couplingDetailsBlock(design: Design): Block {
  const inner = slopeGroups(design).flatMap((group, e) => (group === 2 ? [e] : []));
  const slopeSigma = (OWN_SLOPE_SIGMA * design.bandwidthHz) / design.centerHz;
  return {
    ...unseenBlock('coupling details', 2 * inner.length),
    priors: ({ losses }) =>
      inner.flatMap((_, k) => [
        { index: 2 * k, centre: 0, sigma: slopeSigma },
        { index: 2 * k + 1, centre: 0, sigma: COUPLING_LOSS_SIGMA * mean(losses) },
      ]),
    differentiate({ circuit, estimate, data: { omega }, trace, from, count, level, columns }, at) {
      for (const e of inner) {
        // A loss acts as −j times the coupling, so the halves of its column change places.
        const loss = at + STRIDE;
        circuit.differentiate(trace, design.entries[e], level, 0, loss + count, loss);
        for (let k = 0; k < count; k++) {
          const weight = estimate.values[e] * omega[from + k];
          columns[at + k] = weight * columns[loss + count + k];
          columns[at + count + k] = weight * columns[loss + k];
          columns[loss + count + k] *= -1;
        }
        at += 2 * STRIDE;
      }
    },
  };
}

/** A coupling from source to load that grows with frequency. It passes for a zero far out in the stopband. */
export function leakageSlopeBlock({ order }: Design): Block {
  return {
    ...unseenBlock('leakage slope', 1),
    priors: () => [{ index: 0, centre: 0, sigma: LEAKAGE_SLOPE_SIGMA }],
    differentiate({ circuit, data: { omega }, trace, from, count, level, columns }, at) {
      circuit.differentiate(trace, [0, order + 1], level, 0, at);
      for (let k = 0; k < 2 * count; k++) columns[at + k] *= omega[from + (k % count)];
    },
  };
}
