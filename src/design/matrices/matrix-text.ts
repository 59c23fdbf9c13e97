/** A coupling matrix as CSV, and as the `couplings` of a design file. */
import { csvLine } from '../../sweep/text.js';
import { entryName, nodeName, type CouplingMatrix } from '../../circuit/coupling-matrix.js';
import { wiringOf } from '../../circuit/response.js';
import type { Node } from '../../circuit/wiring.js';

export function matrixCsv(matrix: CouplingMatrix, nodes?: readonly Node[]): string {
  const wiring = wiringOf(matrix, nodes);
  const names = matrix.map((_, node) => nodeName(node, wiring));
  return [['', ...names], ...matrix.map((row, i) => [names[i], ...row])].map(csvLine).join('');
}

export function couplingsByName(matrix: CouplingMatrix, nodes?: readonly Node[]): Record<string, number> {
  const wiring = wiringOf(matrix, nodes);
  const entries = wiring.entries
    .filter(([i, j]) => Math.abs(matrix[i][j]) > 1e-10)
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return Object.fromEntries(
    entries.map((entry) => [entryName(entry, wiring), Number(matrix[entry[0]][entry[1]].toPrecision(10))]),
  );
}
