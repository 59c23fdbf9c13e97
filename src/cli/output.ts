import { EXIT, raiseStatus } from './exit.js';

/** Text from a file must not steer the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '?');

export function print(...lines: string[]): void {
  process.stdout.write(`${printable(lines.join('\n'))}\n`);
}

export function remark(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function printJson(value: object): void {
  process.stdout.write(`${JSON.stringify(value)}\n`);
}

/** A bad file of a batch. The rest go on. */
export function printFailure(file: string, error: string, json: boolean | undefined): void {
  if (json) printJson({ file, error });
  remark(`gaptune: ${error}`);
  raiseStatus(EXIT.input);
}

export function table(rows: readonly (readonly (string | number)[])[]): string[] {
  const widths = rows[0]?.map((_, c) => rows.reduce((most, row) => Math.max(most, String(row[c]).length), 0));
  return rows.map((row) => `  ${row.map((cell, c) => String(cell).padEnd(widths[c])).join('  ')}`.trimEnd());
}

export const signed = (value: number, digits = 2): string => `${value > 0 ? '+' : ''}${value.toFixed(digits)}`;
export const warningLines = (warnings: readonly string[]): string[] => warnings.map((warning) => `  ! ${warning}`);

/** On a terminal only. It is wiped before each result, and drawn again after it. */
export class ProgressBar {
  constructor(readonly total: number) {}

  around(done: number, printResult: () => void): void {
    const shown = process.stderr.isTTY && this.total > 1;
    if (shown) process.stderr.write('\r\x1b[K');
    printResult();
    if (shown && done < this.total)
      process.stderr.write(`[${'#'.repeat((30 * done) / this.total).padEnd(30)}] ${done} of ${this.total}`);
  }
}
