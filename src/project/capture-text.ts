/** A sweep as a Touchstone file whose comments say how it was taken, so that a later report can say so too. */
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { PortChoice } from '../sweep/columns.js';
import { decodeText, linesOf } from '../sweep/text.js';
import { formatTouchstone } from '../sweep/touchstone.js';
import { CORRECTION_STATES, type Capture, type Conditions } from '../sweep/capture.js';
import { onFile, readSweep } from './files.js';

export function captureText({ sweep, conditions }: Capture): string {
  const { instrument, time, correction, settings, warnings } = conditions;
  return formatTouchstone(sweep, [
    `Instrument: ${instrument}`,
    `Date: ${time}`,
    `Correction: ${correction.text}`,
    ...Object.entries(settings).map(([name, value]) => `${name}: ${value}`),
    ...warnings.map((warning) => `Warning: ${warning}`),
  ]);
}

/** What the first lines of a file tell. `fallbackTime` stands in for a missing date. */
export function conditionsIn(head: Uint8Array, fallbackTime: string): Conditions {
  const comments = linesOf(decodeText(head.subarray(0, 8192))).flatMap((line) =>
    line.startsWith('!') ? [line.slice(1).trim()] : [],
  );
  const field = (name: string): string | undefined =>
    comments
      .find((line) => line.startsWith(`${name}:`))
      ?.slice(name.length + 1)
      .trim() || undefined;
  const instrument =
    field('Instrument') ??
    comments.find((line) => /^(Agilent|Keysight|Rohde|Anritsu|Copper Mountain)/.test(line)) ??
    'not stated in the file';
  const text = field('Correction') ?? 'not stated in the file';
  const state = CORRECTION_STATES.find((each) => text.startsWith(each)) ?? 'unknown';
  return {
    instrument,
    simulated: /SIMULATED/.test(instrument),
    time: field('Date') ?? fallbackTime,
    correction: { state, text },
    settings: {},
    warnings: [],
  };
}

export function readCapture(path: string, ports?: PortChoice): Capture {
  const sweep = readSweep(path, ports);
  return onFile(path, () => {
    const stats = statSync(path);
    const head = Buffer.alloc(stats.isFile() ? Math.min(8192, stats.size) : 0);
    if (head.length > 0) {
      const descriptor = openSync(path, 'r');
      readSync(descriptor, head);
      closeSync(descriptor);
    }
    return { sweep, conditions: conditionsIn(head, stats.mtime.toISOString()) };
  });
}
