/** A solder mask is far thinner than the mesh's lanes, so they miss much of the field that it takes up at the copper's edges. */
import type { Cover, LoopKind } from '../design/board.js';
import { range, sum } from '../numeric/arrays.js';
import { symmetricSolver } from '../numeric/dense.js';
import { greensOf, interactions, patchesOf } from './green.js';
import { LANES } from './mesh.js';

/** They narrow toward the edges, the last to a three-hundredth of the line. */
const FINE_LANES = range(0, 29).map((k) => (1 - Math.cos((Math.PI * k) / 28)) / 2);
/** In heights of the substrate. */
const LONG = 5000;

function capacitanceOf({ substrate, lineMm }: LoopKind, cover: Cover, lanes: readonly number[]): number {
  const strip = patchesOf(
    lanes.slice(1).map((high, k) => [
      [0, LONG * substrate.heightMm],
      [lanes[k] * lineMm, high * lineMm],
    ]),
  );
  const potentials = interactions(greensOf(substrate, lanes[1] * lineMm, cover)[0], strip, strip);
  return sum(symmetricSolver(potentials)(new Float64Array(lanes.length - 1).fill(1)));
}

/** The factor by which the mesh's capacitance is short, as a long straight line shows it. */
export function missedUnderMask(kind: LoopKind): number {
  if (!kind.mask) return 1;
  const [fine, coarse] = [FINE_LANES, LANES].map(
    (lanes) => capacitanceOf(kind, kind, lanes) / capacitanceOf(kind, { lidMm: kind.lidMm }, lanes),
  );
  return fine / coarse;
}
