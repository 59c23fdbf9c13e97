/** A reflection somewhere along each feed line. Each place is a minimum of its own, which a descent cannot leave. */
import { traceSlot } from '../../circuit/circuit.js';
import type { Parasitics } from '../../circuit/parasitics.js';
import { portsOf } from '../../circuit/wiring.js';
import { ADDRESS, BLOCK, kernel, SLOT, STRIDE, workspace } from '../../circuit/workspace.js';
import type { Design } from '../../design/design.js';
import { linspace, maxBy, range } from '../../numeric/arrays.js';
import type { ComplexVector } from '../../numeric/complex-vector.js';
import type { Estimate, Fit } from '../posterior/estimate.js';
import { isNoiseOnly } from '../posterior/residual.js';
import { parasiticEffect, passesOf, unseenEffect, type Effect, type Frame, type Misfits } from './effect.js';

/** Of the real and of the imaginary part: |Γ| of 0.02, or 34 dB, which a fair connector and its launch have. */
const MISMATCH_SIGMA = 0.014;
/** In radians per bandwidth, for a feed line that seems to have no length, as after a port extension. */
const LEAST_TURN_SIGMA = 0.3;
const MOST_PLACES = 200;
/** A reflection under `leastFound` is as good as none. Near `places` are `radians` apart over the sweep, the width of a minimum. */
const NEAR = { leastFound: 0.004, places: 5, radians: 3 };

/** A reflection that turns by less than these `radians` per bandwidth hardly shows. It may be at the port, or this `share` of the way there. Together they are as large as any other. */
const UNSEEN = {
  radians: 4.5,
  places: [
    { share: 0, sigma: 0.01 },
    { share: 0.5, sigma: 0.007 },
    { share: 1, sigma: 0.007 },
  ],
};

export function mismatchEffect(design: Design, sigma = MISMATCH_SIGMA): Effect {
  // It is first looked for at the calibrated plane.
  const read: Effect['read'] = ({ parasitics, feeds }) =>
    parasitics.mismatch ?? feeds.flatMap(({ slope }) => [0, 0, 2 * slope]);
  return {
    ...parasiticEffect('mismatch', design),
    read,
    // It may be anywhere along the line, so its turn is only kept from running away.
    priors: (estimate) =>
      read(estimate).map((own, index) =>
        index % 3 < 2
          ? { index, centre: 0, sigma }
          : { index, centre: own, sigma: Math.hypot(estimate.feeds[(index - 2) / 3].slope, LEAST_TURN_SIGMA) },
      ),
    differentiate(frame, at) {
      const { estimate, count, columns } = frame;
      const { turns, x } = workspace;
      for (let port = 0; port < estimate.feeds.length; port++, at += 3 * STRIDE) {
        const real = estimate.parasitics.mismatch![3 * port];
        const imaginary = estimate.parasitics.mismatch![3 * port + 1];
        putReflection(frame, port, real, imaginary, turns, port * SLOT, at);
        // A turn changes the reflection by jx times itself.
        for (let half = at; half < at + 2 * count; half += count)
          for (let k = 0; k < count; k++)
            columns[half + 2 * STRIDE + k] = x[k] * (real * columns[half + STRIDE + k] - imaginary * columns[half + k]);
      }
    },
    proposals: [
      { name: 'each reflection where its ripple shows', starts: atRipples },
      { name: 'a reflection near the filter', starts: nearFilter },
    ],
  };
}

/** Reflections so near to each port that the matrix takes them up. A fit that finds none there has not ruled them out. */
export function nearReflectionsEffect(design: Design): Effect {
  const ports = range(0, portsOf(design).length);
  const priors = ports
    .flatMap(() => UNSEEN.places.flatMap(({ sigma }) => [sigma, sigma]))
    .map((sigma, index) => ({ index, centre: 0, sigma }));
  return {
    ...unseenEffect('near reflections', priors.length),
    priors: () => priors,
    differentiate(frame, at) {
      for (const port of ports) {
        const reach = Math.min(UNSEEN.radians, 2 * Math.abs(frame.estimate.feeds[port].slope));
        for (const { share } of UNSEEN.places) {
          kernel.putPhasors(ADDRESS.spare, ADDRESS.x, frame.count, 0, share * reach, 0);
          putReflection(frame, port, 0, 0, workspace.spare, 0, at);
          at += 2 * STRIDE;
        }
      }
    },
  };
}

/**
 * The columns of a reflection's real and imaginary part, with its exp(jθx) in the slot of `turns` that begins at `turn`. A
 * change d of the reflection g before port p adds d to Spp, and −d*·Sap·Spb to every Sab. It turns each pass of the port by
 * Im(d*·g), and does all that over 1 − |g|².
 */
function putReflection(
  frame: Frame,
  port: number,
  real: number,
  imaginary: number,
  turns: Float64Array,
  turn: number,
  at: number,
): void {
  const { path, model, count, level, columns } = frame;
  const { traces } = workspace;
  const a = traceSlot(path.to, port);
  const b = traceSlot(port, path.from);
  const passes = passesOf(path, port);
  const weight = level / (1 - real * real - imaginary * imaginary);
  const direct = Number(passes === 2);
  for (let k = 0; k < count; k++) {
    const cos = turns[turn + k];
    const sin = turns[turn + BLOCK + k];
    const pr = traces[a + k] * traces[b + k] - traces[a + BLOCK + k] * traces[b + BLOCK + k];
    const pi = traces[a + k] * traces[b + BLOCK + k] + traces[a + BLOCK + k] * traces[b + k];
    const lagRe = -passes * traces[model + BLOCK + k];
    const lagIm = passes * traces[model + k];
    columns[at + k] = weight * (direct * cos - cos * pr - sin * pi + imaginary * lagRe);
    columns[at + count + k] = weight * (direct * sin - cos * pi + sin * pr + imaginary * lagIm);
    columns[at + STRIDE + k] = weight * (-direct * sin + sin * pr - cos * pi - real * lagRe);
    columns[at + STRIDE + count + k] = weight * (direct * cos + sin * pi + cos * pr - real * lagIm);
  }
}

/** How much of a reflection's misfit is a ripple that turns by `radians` per bandwidth. */
function ripple({ re, im }: ComplexVector, x: Float64Array, radians: number): number {
  const { spare } = workspace;
  let [along, across] = [0, 0];
  for (let from = 0; from < x.length; from += BLOCK) {
    const count = Math.min(BLOCK, x.length - from);
    for (let k = 0; k < count; k++) workspace.x[k] = x[from + k];
    kernel.putPhasors(ADDRESS.spare, ADDRESS.x, count, 0, radians, 0);
    for (let k = 0; k < count; k++) {
      along += re[from + k] * spare[k] + im[from + k] * spare[BLOCK + k];
      across += im[from + k] * spare[k] - re[from + k] * spare[BLOCK + k];
    }
  }
  return along ** 2 + across ** 2;
}

/** For a start with another tap. A reflection near that port may have stood in for it, and would only lead back. */
export function withoutNearReflection({ mismatch }: Parasitics, port: number): readonly number[] | undefined {
  return mismatch && Math.abs(mismatch[3 * port + 2]) < UNSEEN.radians
    ? mismatch.toSpliced(3 * port, 2, 0, 0)
    : mismatch;
}

const withMismatch = (fit: Fit, mismatch?: readonly number[]): Estimate => ({
  ...fit,
  parasitics: { ...fit.parasitics, mismatch },
});

/** Each reflection is taken out, and starts again where it best explains what is then left. */
function atRipples(fit: Fit, sweep: Misfits): Estimate[] {
  if (isNoiseOnly(fit.residual)) return [];
  const { x, traces } = sweep.data;
  const span = x.at(-1)! - x[0];
  const old = fit.parasitics.mismatch!;
  const misfits = sweep.misfits(withMismatch(fit));
  const turns = fit.feeds.map(({ slope }, port) => {
    const misfit = misfits[traces.findIndex((path) => passesOf(path, port) === 2)];
    const [nearest, farthest] = [Math.PI / span, 2.2 * Math.abs(slope)];
    if (!misfit || farthest < nearest) return old[3 * port + 2];
    const places = linspace(nearest, farthest, Math.min(MOST_PLACES, Math.ceil(farthest * span) + 2));
    return maxBy([...places], (radians) => ripple(misfit, x, radians));
  });
  if (turns.every((radians, port) => Math.abs(radians - old[3 * port + 2]) * span < 1)) return [];
  return [
    withMismatch(
      fit,
      turns.flatMap((radians) => [0, 0, radians]),
    ),
  ];
}

/** A reflection near the filter leaves no ripple, since the matrix and a tap take most of it up. */
function nearFilter(fit: Fit, { data: { x } }: Misfits): Estimate[] {
  const spacing = NEAR.radians / (x.at(-1)! - x[0]);
  const old = fit.parasitics.mismatch!;
  return fit.feeds.flatMap(({ slope }, port) => {
    if (Math.hypot(old[3 * port], old[3 * port + 1]) > NEAR.leastFound) return [];
    const places = Math.min(NEAR.places, Math.ceil((2 * Math.abs(slope)) / spacing));
    return range(1, 1 + places).map((place) => withMismatch(fit, old.toSpliced(3 * port, 3, 0, 0, place * spacing)));
  });
}
