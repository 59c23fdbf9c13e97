/** A three-port: two channels of three resonators each, behind a junction that does not resonate. */
import { range } from '../../src/numeric/arrays.js';
import { designOf } from './planted.js';

const NAMES = ['S', '1', '2', '3', '4', '5', '6', 'N1', 'L1', 'L2'];
const COUPLINGS = {
  ...{ '1-1': 0.75, '2-2': 0.7, '3-3': 0.7, '4-4': -0.75, '5-5': -0.7, '6-6': -0.7, 'S-N1': 1 },
  ...{ '1-N1': 0.6, '1-2': 0.31, '2-3': 0.31, '3-L1': 0.59, '4-N1': 0.6, '4-5': 0.31, '5-6': 0.31, '6-L2': 0.59 },
};

const entries = Object.keys(COUPLINGS).map((name) => name.split('-').map((node) => NAMES.indexOf(node)));
const target = NAMES.map(() => NAMES.map(() => 0));
Object.values(COUPLINGS).forEach(
  (value, k) => (target[entries[k][0]][entries[k][1]] = target[entries[k][1]][entries[k][0]] = value),
);

export const DUPLEXER = {
  ...designOf({ couplings: { 'S-1': 1, '1-L': 1 } }),
  order: 6,
  nodes: NAMES.map((name) => ({
    name,
    kind: /^[SL]/.test(name) ? 'port' : name[0] === 'N' ? 'nonResonant' : 'resonator',
  })),
  entries,
  designed: entries.length,
  target,
};

export const DUPLEXER_PORTS = [0, 8, 9];
export const THREE_PORT_PATHS = range(0, 3).flatMap((to) => range(0, to + 1).map((from) => ({ to, from })));
