/** A coupling matrix as CSV, and as the `couplings` of a design file. */
import { csvLine } from '../../sweep/text.js';
import {
  couplingsOf,
  entryName,
  nodeName,
  orderOf,
  resonatorEntries,
  type CouplingMatrix,
} from '../../circuit/coupling-matrix.js';

export function matrixCsv(matrix: CouplingMatrix): string {
  const names = matrix.map((_, node) => nodeName(node, orderOf(matrix)));
  return [['', ...names], ...matrix.map((row, i) => [names[i], ...row])].map(csvLine).join('');
}

export function couplingsByName(matrix: CouplingMatrix): Record<string, number> {
  const order = orderOf(matrix);
  const entries = [...couplingsOf(matrix), ...resonatorEntries(order)]
    .filter(([i, j]) => Math.abs(matrix[i][j]) > 1e-10)
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return Object.fromEntries(
    entries.map((entry) => [entryName(entry, order), Number(matrix[entry[0]][entry[1]].toPrecision(10))]),
  );
}
