/** Entries of the matrix as papers name them: 1-2, M12, m(1,2), MS1, M01, M9,10, k12, Qe1. */
import { quoted } from '../../errors.js';
import { entryOf, type Entry } from '../../circuit/coupling-matrix.js';
import { isMultiplexer, nodesOf, type Wiring } from '../../circuit/wiring.js';
import type { DesignSource, Path } from './design-source.js';
import type { FrequencyMap } from '../../circuit/frequency-map.js';

type Rows = Pick<Wiring, 'order' | 'nodes'>;

const NODE = '(S|L\\d?|N\\d{0,2}|\\d{1,3})';
const APART = new RegExp(`^[MK]?[_ ]?[({[]?${NODE} ?[-–—,_ ] ?${NODE}[)}\\]]?$`);
const LETTERED = /^[MK]?_?(?:(S)(L|\d+)|(\d+|N)(L)|(L)(\d+|N))$/;
const EXTERNAL_Q = /^Q_?E(?:XT)?[_ ]?(?:(1|S|IN)|N|L|OUT|\d+)$/;

/** Of the ways to part digits into i ≤ j, that of the nearest nodes: 910 is 9-10, and 1011 is 10-11. */
function parted(digits: string): string[] | undefined {
  const pairs = [1, 2].map((at) => [digits.slice(0, at), digits.slice(at)]);
  return digits.length === 2 ? pairs[0] : pairs.find(([i, j]) => /^[1-9]\d$/.test(j) && Number(i) <= Number(j));
}

/** The two nodes, as S, L, N for the last resonator, a number, or a network's L1 or N1. */
export function nodesNamed(name: string): string[] | undefined {
  const text = name.normalize('NFKC').trim().toUpperCase().replace(/\s+/g, ' ');
  const external = EXTERNAL_Q.exec(text);
  if (external) return external[1] ? ['S', '1'] : ['N', 'L'];
  const joined = /^[MK]_?(\d{2,4})$/.exec(text);
  const nodes = joined ? parted(joined[1]) : (APART.exec(text) ?? LETTERED.exec(text))?.slice(1).filter(Boolean);
  return nodes?.map((node) => (Number(node) === 0 ? 'S' : node));
}

/** Whether the source is called 0 and no node L, so that the highest number is the load. */
export function isNumberedFromZero(names: readonly string[]): boolean {
  return names.some((name) => /^\D*0/.test(name)) && !names.some((name) => nodesNamed(name)?.includes('L'));
}

/** A name that starts with k gives a coupling coefficient, and one that starts with Q an external Q. */
export function normalisedCoupling(name: string, value: number, { centerHz, bandwidthHz }: FrequencyMap): number {
  const kind = name.trim()[0].toUpperCase();
  return kind === 'Q'
    ? Math.sqrt(centerHz / bandwidthHz / value)
    : kind === 'K'
      ? (value * centerHz) / bandwidthHz
      : value;
}

export function readEntry(source: DesignSource, path: Path, name: string, rows: Rows, hasNumberedLoad = false): Entry {
  const { order } = rows;
  const all = nodesOf(rows);
  const names = nodesNamed(name)?.map((node) =>
    node === 'N' ? String(order) : hasNumberedLoad && Number(node) === order + 1 ? 'L' : String(Number(node) || node),
  );
  if (!names) throw source.error(path, `${quoted(name)} does not name two nodes, like S-1, 2-3 or ${order}-L`);
  const [a, b] = names.map((own) => {
    const node = all.findIndex((each) => each.name === own || (each.name === 'L' && own === 'L1'));
    if (node >= 0) return node;
    throw source.error(
      path,
      Number(own)
        ? `there is no resonator ${own}; the filter has ${order}`
        : `there is no node ${own}; beside the resonators there are ${all.flatMap((each) => (each.kind === 'resonator' ? [] : each.name)).join(', ')}`,
    );
  });
  if (a === b && all[a].kind === 'port' && !(a === 0 && isMultiplexer(rows)))
    throw source.error(path, 'a port has no entry of its own; it cannot be told from the feed line’s phase');
  return entryOf(a, b);
}
