/** Tries on a real instrument all that its driver relies on, and writes down what happened. */
import { InstrumentError, messageOf } from '../src/errors.js';
import type { SweepPlan } from '../src/station/analyzer.js';
import { Connection, type Timing } from './connection.js';
import { analyzerOn } from './open-analyzer.js';
import { parseResource } from './resource.js';
import { ScpiAnalyzer } from './scpi/scpi-analyzer.js';

export interface Finding {
  readonly check: string;
  /** Absent: the firmware lacks it, and the driver does without. */
  readonly result: 'ok' | 'absent' | 'FAILED';
  readonly detail: string;
}

export interface Diagnosis {
  readonly healthy: boolean;
  readonly findings: Finding[];
  readonly log: readonly string[];
}

async function repliesOf(analyzer: ScpiAnalyzer, signal?: AbortSignal): Promise<(string | null)[]> {
  const { session } = analyzer;
  return analyzer.withLink(signal, async () => {
    const replies = [];
    for (const query of analyzer.queries)
      replies.push((await session.knows(query)) ? await session.query(query) : null);
    return replies;
  });
}

export async function diagnose(
  resource: string,
  plan: SweepPlan,
  signal?: AbortSignal,
  timing?: Timing,
): Promise<Diagnosis> {
  const { open, protocol } = parseResource(resource);
  const connection = new Connection(open, timing);
  const findings: Finding[] = [];
  const attempt = async <T>(
    check: string,
    work: () => Promise<T>,
    describe: (value: T) => string,
  ): Promise<T | undefined> => {
    try {
      const value = await work();
      findings.push({ check, result: 'ok', detail: describe(value) });
      return value;
    } catch (error) {
      findings.push({ check, result: 'FAILED', detail: messageOf(error) });
      return undefined;
    }
  };

  const analyzer = await attempt(
    'connect',
    () => analyzerOn(connection, protocol, plan, signal),
    (found) => (found instanceof ScpiAnalyzer ? found.session.identity : 'NanoVNA'),
  );
  const scpi = analyzer instanceof ScpiAnalyzer ? analyzer : null;
  const before =
    scpi &&
    (await attempt(
      'queries',
      () => repliesOf(scpi, signal),
      (replies) => `${replies.filter((reply) => reply !== null).length} of ${replies.length} answered`,
    ));
  before?.forEach((reply, k) =>
    findings.push({
      check: scpi!.queries[k],
      result: reply === null ? 'absent' : 'ok',
      detail: reply?.startsWith('#') ? 'a block' : (reply?.slice(0, 100) ?? ''),
    }),
  );
  if (analyzer && before !== undefined) {
    await attempt(
      'one sweep',
      () => analyzer.capture(signal),
      ({ sweep, conditions }) =>
        [`${sweep.frequencyHz.length} points`, `correction ${conditions.correction.text}`, ...conditions.warnings].join(
          '; ',
        ),
    );
    await attempt(
      'leave it as it was',
      async () => {
        await analyzer.close();
        const after = scpi ? await repliesOf(scpi) : [];
        const changed = scpi?.queries.filter((_, k) => after[k] !== before![k]) ?? [];
        if (changed.length > 0) throw new InstrumentError(`these differ from before: ${changed.join(', ')}`);
      },
      () => '',
    );
  }
  await connection.close();
  return { healthy: findings.every(({ result }) => result !== 'FAILED'), findings, log: connection.log };
}
