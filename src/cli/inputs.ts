/** The files that several commands take. */
import { basename } from 'node:path';
import { correctCapture, type NamedCalibration } from '../../calibration/correct-capture.js';
import { channelShown, commonDifference, MOST_COMMON_DIFFERENCE } from '../design/channels.js';
import type { Design } from '../design/design.js';
import { errorAt, inPlace, InputError } from '../errors.js';
import { joined } from '../sweep/many-ports.js';
import { significant } from '../sweep/units.js';
import { correctionWarning, type Capture } from '../sweep/capture.js';
import { readCapture } from '../project/capture-text.js';
import { readSweep } from '../project/files.js';
import type { PortPair } from '../sweep/columns.js';
import { mergeFlipped } from '../sweep/sweep.js';

export interface SweepOptions {
  readonly ports?: PortPair;
  readonly flipped?: string;
  readonly also?: readonly string[];
  readonly calibration?: readonly string[];
  readonly json?: boolean;
}

/** Plain data, so that a worker can read files the same way. */
export interface SweepInput extends Pick<SweepOptions, 'ports' | 'flipped' | 'also'> {
  /** For a multiplexer, whose files have more ports than two, or are of its channels. */
  readonly multiplexer?: Design;
  /** The same where there is no design yet. */
  readonly hasAnyPorts?: boolean;
  readonly calibrations: readonly NamedCalibration[];
}

export function requireOne(files: readonly string[], flags: Readonly<Record<string, unknown>>): void {
  const flag = Object.keys(flags).find((name) => flags[name] !== undefined);
  if (flag && files.length > 1) throw new InputError(`--${flag} goes with one file, and there are ${files.length}`);
}

function readOne(path: string, { ports, flipped, calibrations, multiplexer, hasAnyPorts }: SweepInput): Capture {
  const read = readCapture(path, ports ?? ((multiplexer ?? hasAnyPorts) ? 'all' : undefined));
  const turned = flipped === undefined ? null : readSweep(flipped, ports);
  const { sweep, conditions } = inPlace(path, () =>
    correctCapture({ ...read, sweep: turned ? mergeFlipped(read.sweep, turned) : read.sweep }, calibrations),
  );
  const warning = correctionWarning(conditions.correction);
  return { conditions, sweep: warning ? { ...sweep, warnings: [warning, ...sweep.warnings] } : sweep };
}

/** A multiplexer's two-port files are of L1, L2 … in turn, unless they plainly show other channels. */
export function readInput(path: string, input: SweepInput): Capture {
  const { multiplexer, also = [] } = input;
  const first = readOne(path, input);
  if (also.length === 0 && (!multiplexer || first.sweep.more)) return first;
  const paths = [path, ...also];
  const captures = [first, ...also.map((other) => readOne(other, { ...input, flipped: undefined }))];
  const pairs = captures.map(({ sweep, conditions }, k) => {
    const refusal = (cause: string): InputError => errorAt(paths[k], undefined, cause);
    if (sweep.more) throw refusal('it has more than two ports, and --also is for two-port files');
    if (conditions.simulated !== first.conditions.simulated)
      throw refusal('simulated and real sweeps cannot be joined');
    const difference = k === 0 ? 0 : commonDifference(first.sweep, sweep);
    if (difference === Infinity) throw refusal(`it needs S11, at the same frequencies as ${path}`);
    if (difference > MOST_COMMON_DIFFERENCE)
      throw refusal(
        `its S11 differs from that of ${path} by ${significant(difference, 2)}. Put a load on each port that has no cable, and change nothing between the sweeps`,
      );
    const port = (multiplexer && channelShown(sweep, multiplexer)) ?? k + 1;
    const remark =
      port === k + 1 ? [] : [`${basename(paths[k])} passes the band of L${port}, so it is taken for that channel.`];
    return { sweep: { ...sweep, warnings: [...sweep.warnings, ...remark] }, ports: [0, port] as const };
  });
  pairs.forEach(({ ports: [, port] }, k) => {
    const earlier = pairs.findIndex(({ ports }) => ports[1] === port);
    if (earlier < k) throw errorAt(paths[k], undefined, `it is of channel L${port}, as ${paths[earlier]} is`);
  });
  return { conditions: first.conditions, sweep: inPlace(path, () => joined(pairs)) };
}

/** The result, or the message of the bad input that prevented it. */
export function orFailure<T>(work: () => T): T | { error: string } {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return { error: error.message };
    throw error;
  }
}
