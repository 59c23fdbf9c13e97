/** NanoVNA with the text shell of the NanoVNA-D firmware. It measures S11 and S21. */
import { InputError, InstrumentError, quoted } from '../src/errors.js';
import { linspace, range } from '../src/numeric/arrays.js';
import { zeros } from '../src/numeric/complex-vector.js';
import type { Analyzer, SweepPlan } from '../src/station/analyzer.js';
import type { Capture } from '../src/sweep/capture.js';
import { makeSweep } from '../src/sweep/sweep.js';
import { formatHz } from '../src/sweep/units.js';
import type { Connection, Framing } from './connection.js';

const PROMPT = 'ch> ';
/** Every firmware takes this many points at once. Longer sweeps are made of several scans. */
const POINTS_PER_SCAN = 101;
const FREQUENCY_S11_S21 = 7;

/** A point takes about 40 ms and 4.4 periods of the IF. Firmware that does not tell its IF bandwidth gets the narrowest. */
const POINT = { ms: 40, periods: 4.4, narrowestHz: 10 };

/** The best of these boards work up to here, on harmonics. Their shell takes any frequency. */
const HIGHEST_HZ = 1.5e9;

export const fixedPowerWarnings = ({ powerDbm, maxPowerDbm }: SweepPlan): string[] =>
  powerDbm !== undefined || maxPowerDbm < 0
    ? ['A NanoVNA’s power is not set from here; the design’s setting and ceiling do not apply.']
    : [];

export class NanoVna implements Analyzer {
  #identity = '';
  #msPerPoint = 0;
  /** The operator's start, stop and points, if the shell tells them. */
  #own: number[] | undefined;

  constructor(
    readonly connection: Connection,
    readonly plan: SweepPlan,
  ) {}

  async capture(signal?: AbortSignal): Promise<Capture> {
    const { segments, averages } = this.plan;
    await this.#connect(signal);
    const scans = segments.flatMap(({ startHz, stopHz, points }) => {
      const grid = linspace(startHz, stopHz, points).map(Math.round);
      const count = Math.ceil(points / POINTS_PER_SCAN);
      return range(0, count).map((k) =>
        grid.subarray(Math.round((k * points) / count), Math.round(((k + 1) * points) / count)),
      );
    });
    const total = scans.reduce((points, scan) => points + scan.length, 0);
    const [frequencyHz, S11, S21] = [new Float64Array(total), zeros(total), zeros(total)];
    for (let reading = 0; reading < averages; reading++) {
      let k = 0;
      for (const scan of scans) {
        for (const [hz, ...values] of await this.#scan(scan)) {
          frequencyHz[k] = hz;
          [S11.re, S11.im, S21.re, S21.im].forEach((column, c) => (column[k] += values[c] / averages));
          k++;
        }
      }
    }
    const correction = { state: 'unknown', text: 'unknown: a NanoVNA applies whatever calibration is loaded' } as const;
    return {
      sweep: makeSweep(frequencyHz, { S11, S21 }),
      conditions: {
        instrument: this.#identity,
        simulated: this.#identity.includes('SIMULATED'),
        time: new Date().toISOString(),
        correction,
        settings: { averages },
        warnings: [...this.#rangeWarnings(frequencyHz), ...fixedPowerWarnings(this.plan)],
      },
    };
  }

  async close(): Promise<void> {
    try {
      if (!this.#identity) return;
      await this.#connect(undefined);
      // A scan stops the screen, and leaves its own number of points.
      if (this.#own) await this.#ask(`sweep ${this.#own.join(' ')}`);
      await this.#ask('resume');
    } finally {
      await this.connection.close();
    }
  }

  #rangeWarnings(frequencyHz: Float64Array): string[] {
    const [startHz, stopHz] = this.#own ?? [0, Infinity];
    if (frequencyHz.at(-1)! > HIGHEST_HZ)
      return [
        `A NanoVNA of this kind measures up to ${formatHz(HIGHEST_HZ)} at best. Do not trust this sweep above that.`,
      ];
    return frequencyHz[0] < startHz || frequencyHz.at(-1)! > stopHz
      ? [
          `The NanoVNA was set to ${formatHz(startHz)} to ${formatHz(stopHz)}. Beyond its calibration it reuses the last point of it, so check that it covers this sweep.`,
        ]
      : [];
  }

  async #connect(signal: AbortSignal | undefined): Promise<void> {
    this.connection.signal = signal;
    if (this.connection.isOpen && this.#identity) return;
    if (!this.connection.isOpen) await this.connection.open();
    this.#identity = `NanoVNA ${(await this.#ask('version', '\r')).join(' ')}`;
    this.#own ??= /^(\d+) (\d+) (\d+)$/
      .exec((await this.#ask('sweep')).join(' ').trim())
      ?.slice(1)
      .map(Number);
    const hz = Number(/(\d+) ?Hz/i.exec((await this.#ask('bandwidth')).join(' '))?.[1]) || POINT.narrowestHz;
    this.#msPerPoint = POINT.ms + (1000 * POINT.periods) / hz;
  }

  /** The reply's lines. The shell echoes the command, and all before that echo is left over from earlier. */
  async #ask(command: string, lead = '', points = 0): Promise<string[]> {
    const echo = `${command}\r\n`;
    await this.connection.send(lead + command, '\r');
    // The echo comes at once, and the rest only when the scan is done.
    const waitMs = this.connection.timing.replyMs + 1.5 * points * this.#msPerPoint;
    const isWhole: Framing = (bytes) =>
      bytes.includes(echo) && bytes.toString('latin1', bytes.length - PROMPT.length) === PROMPT ? bytes.length : null;
    const reply = await this.connection.receive(command, isWhole, waitMs, waitMs);
    return reply
      .toString('latin1', reply.lastIndexOf(echo) + echo.length, reply.length - PROMPT.length)
      .split('\r\n')
      .filter((line) => line.trim());
  }

  async #scan(grid: Float64Array): Promise<number[][]> {
    if (grid[0] >= grid.at(-1)!) throw new InputError('a NanoVNA needs a span that rises by whole hertz');
    const lines = await this.#ask(
      `scan ${grid[0]} ${grid.at(-1)} ${grid.length} ${FREQUENCY_S11_S21}`,
      '',
      grid.length,
    );
    const rows = lines.map((line) => line.trim().split(/\s+/).map(Number));
    const bad = rows.findIndex(
      (row, k) => row.length !== 5 || !row.every(Number.isFinite) || !(Math.abs(row[0] - grid[k]) <= POINTS_PER_SCAN),
    );
    if (bad >= 0 || rows.length !== grid.length)
      throw new InstrumentError(
        bad >= 0
          ? `the NanoVNA answered a scan with ${quoted(lines[bad])}`
          : `a scan came with ${rows.length} points instead of ${grid.length}`,
      );
    return rows;
  }
}
