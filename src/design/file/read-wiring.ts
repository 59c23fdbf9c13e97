/** The `couplings` and `stray` of a design file: its nodes, its target, and which entries are fitted. */
import {
  couplingsOf,
  indexOfEntry,
  isResonator,
  matrixOf,
  nodeName,
  resonatorEntries,
  type CouplingMatrix,
  type Entry,
} from '../../circuit/coupling-matrix.js';
import { wiringOf } from '../../circuit/response.js';
import { hopsFrom, topologyOf } from '../../circuit/topology.js';
import {
  isMultiplexer,
  MAX_NODES,
  MAX_ORDER,
  MAX_PORTS,
  networkNodes,
  nodesOf,
  resonates,
  type Node,
  type Wiring,
} from '../../circuit/wiring.js';
import { maxBy, range } from '../../numeric/arrays.js';
import type { DesignSource } from './design-source.js';
import { isNumberedFromZero, nodesNamed, normalisedCoupling, readEntry } from './entry-names.js';

type Rows = Pick<Wiring, 'order' | 'nodes'>;

/** A matrix, and what its rows are if it is no plain filter's. */
export interface Target {
  readonly matrix: CouplingMatrix;
  readonly nodes?: readonly Node[];
}

function rowsNamed(source: DesignSource, names: readonly string[]): Rows {
  const all = names.flatMap((name) => nodesNamed(name) ?? []);
  const highest = (letter: string): number =>
    Math.max(0, ...all.map((node) => (node.startsWith(letter) && Number(node.slice(letter.length))) || 0));
  const [order, loads, nonResonant] = [highest('') - Number(isNumberedFromZero(names)), highest('L'), highest('N')];
  const odd = names.find((name) => !nodesNamed(name));
  if (odd !== undefined) readEntry(source, ['couplings', odd], odd, { order: Math.max(order, 1) });
  if (order < 1 || order > MAX_ORDER)
    throw source.error(['couplings'], `names ${order} resonators; 1 to ${MAX_ORDER} are possible`);
  if (loads >= MAX_PORTS)
    throw source.error(['couplings'], `names ${loads} loads; up to ${MAX_PORTS - 1} are possible`);
  if (loads <= 1 && nonResonant === 0) return { order };
  const nodes = networkNodes(order, Math.max(1, loads), nonResonant);
  if (nodes.length > MAX_NODES)
    throw source.error(['couplings'], `names ${nodes.length} nodes; up to ${MAX_NODES} are possible`);
  return { order, nodes };
}

function readCouplings(
  source: DesignSource,
  given: Record<string, number>,
): Rows & { matrix: CouplingMatrix; couplings: Entry[] } {
  const names = Object.keys(given);
  const rows = rowsNamed(source, names);
  const nodes = nodesOf(rows);
  const map = { centerHz: source.data.center, bandwidthHz: source.data.bandwidth };
  const entries = names.map((name) => readEntry(source, ['couplings', name], name, rows, isNumberedFromZero(names)));
  const values = names.map((name) => normalisedCoupling(name, given[name], map));
  entries.forEach((entry, k) => {
    const first = indexOfEntry(entries, entry);
    if (first < k) throw source.error(['couplings', names[k]], `is the same entry as ${names[first]}`);
    if (!(Math.abs(values[k]) <= 100))
      throw source.error(
        ['couplings', names[k]],
        `found ${given[names[k]]}, which is too large for a normalised coupling; those are near 1`,
      );
  });
  const portK = names.find((name, k) => /^\s*k/i.test(name) && entries[k].some((node) => !resonates(rows, node)));
  if (portK) throw source.error(['couplings', portK], 'a port’s k has several definitions; give Qe1 and QeN, or M');
  const matrix = matrixOf(nodes.length - 2, entries, values);
  const hops = hopsFrom(topologyOf(nodes.length - 2, couplingsOf(matrix)), 0);
  const cutOff = hops.flatMap((count, node) => (count === Infinity ? [nodeName(node, rows)] : []));
  if (cutOff.length > 0)
    throw source.error(
      ['couplings'],
      `the topology is disconnected: no path of couplings leads from S to ${cutOff.join(', ')}`,
    );
  const couplings = entries.filter((entry) => !isResonator(entry)).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return { ...rows, matrix, couplings };
}

/**
 * A node that does not resonate has no scale of its own, so no sweep can tell all its couplings. Those along a line of such
 * nodes are held, and where there is none, its strongest.
 */
function heldCouplings(rows: Rows, couplings: readonly Entry[], matrix: CouplingMatrix): Entry[] {
  const held = nodesOf(rows).flatMap(({ kind }, node) => {
    const own = kind === 'nonResonant' ? couplings.filter((entry) => entry.includes(node)) : [];
    const line = own.filter((entry) => entry.every((end) => !resonates(rows, end)));
    const size = ([i, j]: Entry): number => Math.abs(matrix[i][j]);
    return line.length > 0 ? line : own.toSorted((a, b) => size(b) - size(a)).slice(0, 1);
  });
  return couplings.filter((entry) => held.includes(entry));
}

/** `synthesize` is asked for the target only when the file names no couplings. */
export function readWiring(source: DesignSource, synthesize?: () => Target): Wiring & { target: CouplingMatrix } {
  const { couplings: given, stray } = source.data;
  if (!given && !synthesize) throw source.error([], 'a design needs "couplings", "synthesis" or both');
  const synthesized = ({ matrix, nodes }: Target): ReturnType<typeof readCouplings> => ({
    matrix,
    nodes,
    order: wiringOf(matrix, nodes).order,
    couplings: couplingsOf(matrix),
  });
  const { matrix, couplings, order, nodes } = given ? readCouplings(source, given) : synthesized(synthesize!());
  const rows = { order, ...(nodes && { nodes }) };
  const held = heldCouplings(rows, couplings, matrix);
  const designed = [...resonatorEntries(order), ...couplings.filter((entry) => !held.includes(entry))];
  // Before a common resonator, a susceptance cannot be told from that resonator's tuning.
  const isStar = couplings.filter(([i]) => i === 0).length > 1;
  const junctions = range(0, matrix.length).filter(
    (node) =>
      nodes?.[node].kind === 'nonResonant' || (node === 0 && isMultiplexer(rows) && (isStar || matrix[0][0] !== 0)),
  );
  const entries = [...designed, ...held, ...junctions.map((node): Entry => [node, node])];
  stray.forEach((name, k) => {
    const entry = readEntry(source, ['stray', k], name, rows);
    if (indexOfEntry(entries, entry) >= 0) throw source.error(['stray', k], `${name} is already part of the design`);
    entries.push(entry);
  });
  const holdsAt = entries.map((entry) =>
    maxBy(
      entry.map((node) => (resonates(rows, node) ? 0 - matrix[node][node] : 0)),
      Math.abs,
    ),
  );
  return { ...rows, target: matrix, entries, designed: designed.length, ...(isMultiplexer(rows) && { holdsAt }) };
}
