/** Each loop's place and facing, by a beam search: every coupling gets its sign and its strength, and strays are least. */
import { InputError } from '../errors.js';
import type { CouplingMatrix } from '../circuit/coupling-matrix.js';
import { maxBy, range, sortedBy } from '../numeric/arrays.js';
import { SIDES } from '../design/board.js';
import type { PairTable, Site } from './pair-table.js';
import { handednessOf } from './symmetry.js';

export interface Placement {
  /** By loop, counted from 0. */
  readonly sites: readonly Site[];
  readonly signs: readonly number[];
  /** Roughly the square of the error, in normalised couplings, that tuning will have to make up for. */
  readonly cost: number;
}

const BEAM = 400;
/** Side by side, or half a loop along. */
const NEIGHBOURS = range(-2, 3).flatMap((a) =>
  range(-2, 3).flatMap((b) => (Math.max(a * a, b * b) === 4 && a * a !== b * b ? [[a, b]] : [])),
);
const COSTS = {
  /** An error of a spacing that is to be lived with. */
  etchMm: 0.02,
  /** The model's error in each of a coupling's electric and magnetic parts. */
  partError: 0.03,
  /** Of a spacing as wide as a loop, which pushes the others out of line. */
  wideSpacing: 0.01,
  halfAlong: 1e-3,
  /** Of each square step of the board. It decides where strays are too weak to. */
  area: 5e-6,
};

const WAYS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];

/** Whether `other` stands between a fed loop and the board's edge. */
function blocksFeed(fed: Site, other: Site): boolean {
  const [[x, y], dx, dy] = [WAYS[fed.turns], other.column - fed.column, other.row - fed.row];
  return dx * x + dy * y < 0 && Math.abs(dx * y - dy * x) < 2;
}

function areaOf(sites: readonly Site[]): number {
  const extent = (key: keyof Site): number => {
    const values = sites.filter(Boolean).map((site) => site[key]);
    return Math.max(...values) - Math.min(...values) + 2;
  };
  return extent('column') * extent('row');
}

const areSymmetric = (sites: readonly (Site | undefined)[], count: number): boolean =>
  handednessOf(
    sites.map((site) => site && { xMm: site.column, yMm: site.row, facing: SIDES[site.turns] }),
    count,
  ) !== 0;

/** Each next loop is the one with the most couplings to those before it, so that a section is closed as soon as it can be. */
function placingOrder(coupled: readonly (readonly number[])[]): number[] {
  const order = [0];
  const placedAround = (loop: number): number[] => coupled[loop].filter((other) => order.includes(other));
  while (order.length < coupled.length) {
    const waiting = range(0, coupled.length).filter((loop) => !order.includes(loop) && placedAround(loop).length > 0);
    const closes = (loop: number): boolean => coupled[loop].some((other) => waiting.includes(other));
    order.push(maxBy(waiting, (loop) => placedAround(loop).length + Number(closes(loop)) / 2));
  }
  return order;
}

/** The best first. `fraction` is the bandwidth over the centre frequency. With `isSymmetric`, only such places are taken. */
export function placements(
  target: CouplingMatrix,
  fraction: number,
  table: PairTable,
  isSymmetric = false,
): Placement[] {
  const loops = range(0, target.length - 2);
  const coupled = loops.map((i) => loops.filter((j) => j !== i && target[i + 1][j + 1] !== 0));
  const { sideMm, smallestFeatureMm } = table.model.kind;
  const isFed = (loop: number): boolean => loop === 0 || loop === loops.length - 1;
  const [first, ...rest] = placingOrder(coupled);
  let beam: Placement[] = [
    { sites: Object.assign([], { [first]: { column: 0, row: 0, turns: 1 } }), signs: [1], cost: 0 },
  ];
  const before = [first];
  for (const loop of rest) {
    const partners = coupled[loop].filter((other) => before.includes(other));
    const nameOf = (other: number): string => `coupling ${Math.min(loop, other) + 1}-${Math.max(loop, other) + 1}`;
    // Of all the reasons why a site fails, that of the one which came nearest is told.
    let fault = {
      rank: 0,
      cause: `${partners.map(nameOf).join(' and ')} cannot be made: loop ${loop + 1} has no free place beside ${partners.length > 1 ? 'all of them' : 'its partner'}`,
    };
    const extended = ({ sites, signs }: Placement, site: Site): { cost: number; sign: number } | null => {
      let [cost, sign] = [0, 0];
      for (const other of before) {
        const [dx, dy] = [Math.abs(site.column - sites[other].column), Math.abs(site.row - sites[other].row)];
        if (dx < 2 && dy < 2) return null;
        if ((isFed(other) && blocksFeed(sites[other], site)) || (isFed(loop) && blocksFeed(site, sites[other])))
          return null;
        if (partners.includes(other) && (dx > 2 || dy > 2 || dx === dy)) return null;
        if (!partners.includes(other)) cost += (table.stray(sites[other], site) / fraction) ** 2;
      }
      for (const other of partners) {
        const [wanted, curve] = [target[loop + 1][other + 1], table.curve(sites[other], site)];
        const [k, needed] = [Math.abs(wanted) * fraction, Math.sign(wanted) * curve.sign * signs[other]];
        if (sign && needed !== sign) {
          if (fault.rank === 0)
            fault = { rank: 1e-9, cause: `${nameOf(other)} cannot be made: no facing of the loops gives it its sign` };
          return null;
        }
        sign = needed;
        if (k > curve.strongest) {
          const rank = partners.indexOf(other) + curve.strongest / k;
          if (rank > fault.rank)
            fault = {
              rank,
              cause: `${nameOf(other)} cannot be made: it needs k = ${k.toFixed(3)}, and with a smallest feature of ${smallestFeatureMm} mm its loops give ${curve.strongest.toFixed(3)}. Take a thicker substrate, a finer process or a narrower band`,
            };
          return null;
        }
        const spacingMm = curve.spacingFor(k);
        if (spacingMm > 0.7 * sideMm) {
          if (fault.rank < 1e-6)
            fault = {
              rank: 1e-6,
              cause: `${nameOf(other)} cannot be made: k = ${k.toPrecision(2)} is weaker than neighbours couple. Leave it out, or take a thinner substrate`,
            };
          return null;
        }
        cost +=
          wanted ** 2 * ((COSTS.etchMm * curve.decayAt(k)) ** 2 + (COSTS.partError * curve.cancelled) ** 2) +
          COSTS.wideSpacing * (spacingMm / sideMm) ** 2 +
          COSTS.halfAlong * Math.abs((site.column + site.row - sites[other].column - sites[other].row) % 2);
      }
      return { cost, sign };
    };
    const grown = beam.flatMap((from) => {
      const beside = from.sites[partners[0]];
      return NEIGHBOURS.flatMap(([dx, dy]) =>
        range(0, 4).flatMap((turns) => {
          const site = { column: beside.column + dx, row: beside.row + dy, turns };
          const step = extended(from, site);
          if (!step) return [];
          const sites = Object.assign([...from.sites], { [loop]: site });
          if (isSymmetric && !areSymmetric(sites, loops.length)) return [];
          const cost = from.cost + step.cost + COSTS.area * (areaOf(sites) - areaOf(from.sites));
          return [{ sites, signs: Object.assign([...from.signs], { [loop]: step.sign }), cost }];
        }),
      );
    });
    if (grown.length === 0) throw new InputError(fault.cause);
    // Mirror images cost the same.
    beam = sortedBy(grown, ({ cost }) => cost)
      .filter(({ cost }, k, all) => k === 0 || cost - all[k - 1].cost > 1e-11)
      .slice(0, BEAM);
    before.push(loop);
  }
  return beam;
}
