/** Tries on a real instrument all that its driver relies on, and writes down what happened. */
import { InstrumentError, messageOf } from '../src/errors.js';
import type { Analyzer, SweepPlan } from '../src/station/analyzer.js';
import type { Capture } from '../src/sweep/capture.js';
import { Connection, type Timing } from './connection.js';
import { recorded, replayed } from './dialogue.js';
import { analyzerOn } from './open-analyzer.js';
import { parseResource, type Resource } from './resource.js';
import { ScpiAnalyzer } from './scpi/scpi-analyzer.js';
import { sameValue } from './scpi/syntax.js';

export interface Finding {
  readonly check: string;
  /** Absent: the firmware lacks it, and the driver does without. */
  readonly result: 'ok' | 'absent' | 'FAILED';
  readonly detail: string;
}

export interface Diagnosis {
  readonly healthy: boolean;
  readonly findings: Finding[];
  /** All that it takes to run it again without the instrument. */
  readonly log: readonly string[];
}

const ASKED = 'Asked: ';

const describeSweep = ({ sweep, conditions }: Capture): string =>
  [`${sweep.frequencyHz.length} points`, `correction ${conditions.correction.text}`, ...conditions.warnings].join('; ');

/** The same span in two segments, and averaged. */
function harderPlan(plan: SweepPlan): SweepPlan {
  const [startHz, stopHz] = plan.essentialHz ?? [plan.segments[0].startHz, plan.segments.at(-1)!.stopHz];
  const at = (share: number): number => Math.round(startHz + share * (stopHz - startHz));
  return {
    ...plan,
    averages: 2,
    segments: [0, 0.6].map((share) => ({ startHz: at(share), stopHz: at(share + 0.4), points: 11 })),
  };
}

async function leftAsItWas(analyzer: Analyzer): Promise<string> {
  await analyzer.close();
  if (!(analyzer instanceof ScpiAnalyzer)) return '';
  const { session, settings } = analyzer;
  const changed: string[] = [];
  await analyzer.withLink(undefined, async () => {
    // In a segmented sweep the span reads as the table's, and a trace that was added is gone.
    const isSegmented = settings.originals.get('SENS1:SWE:TYPE') === 'SEGM';
    for (const [header, original] of settings.originals) {
      const reply = isSegmented && /FREQ|POIN/.test(header) ? null : await session.tryQuery(`${header}?`);
      if (reply !== null && !sameValue(reply, original)) changed.push(`${header} is ${reply}, and was ${original}`);
    }
    for (const [query, first] of [...session.tried].filter(([each]) => /PAR:CAT|CORR(:STAT)?\?|SEGM:COUN/.test(each))) {
      const reply = await session.tryQuery(query);
      if (reply !== null && first !== null && reply !== first)
        changed.push(`${query} gives ${reply}, and gave ${first}`);
    }
  });
  await session.connection.close();
  if (changed.length > 0) throw new InstrumentError(changed.join('; '));
  return `${settings.originals.size} settings`;
}

async function examine(
  { open, ...kind }: Resource,
  plan: SweepPlan,
  signal?: AbortSignal,
  timing?: Timing,
): Promise<Diagnosis> {
  const log = [ASKED + JSON.stringify({ kind, plan })];
  const connection = new Connection(recorded(open, log), timing);
  const findings: Finding[] = [];
  const tried = new Map<string, string | null>();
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

  for (const [name, own] of [
    ['one sweep', plan],
    ['segments and averaging', harderPlan(plan)],
  ] as const) {
    const analyzer = await attempt(
      'connect',
      () => analyzerOn(connection, kind, own, signal, true),
      (found) => (found instanceof ScpiAnalyzer ? found.session.identity : 'NanoVNA'),
    );
    if (!analyzer) break;
    await attempt(name, () => analyzer.capture(signal), describeSweep);
    // Firmware without these is told of among the queries.
    if (own === plan) await analyzer.calibration?.calSets(signal).catch(() => undefined);
    await attempt('leave it as it was', () => leftAsItWas(analyzer), String);
    if (analyzer instanceof ScpiAnalyzer)
      for (const [query, reply] of analyzer.session.tried) if (!tried.get(query)) tried.set(query, reply);
    if (findings.some(({ result }) => result === 'FAILED')) break;
  }
  await connection.close();
  for (const [check, reply] of tried)
    findings.push({
      check,
      result: reply === null ? 'absent' : 'ok',
      detail: reply?.startsWith('#') ? 'a block' : (reply?.slice(0, 100) ?? ''),
    });
  return { healthy: findings.every(({ result }) => result !== 'FAILED'), findings, log };
}

export function diagnose(resource: string, plan: SweepPlan, signal?: AbortSignal, timing?: Timing): Promise<Diagnosis> {
  return examine(parseResource(resource), plan, signal, timing);
}

/** Runs today's driver against the dialogue in a report. */
export function diagnoseAgain(report: string, timing?: Timing): Promise<Diagnosis> {
  const lines = report.split(/\r?\n/);
  const { kind, plan } = JSON.parse(lines.find((line) => line.startsWith(ASKED))!.slice(ASKED.length)) as {
    kind: Omit<Resource, 'open'>;
    plan: SweepPlan;
  };
  return examine({ ...kind, open: replayed(lines) }, plan, undefined, timing);
}
