/** For the commands that hold an analyzer, and ask the operator for things. */
import { createInterface } from 'node:readline';
import { openAnalyzer } from '../../drivers/open-analyzer.js';
import { InputError, InstrumentError, messageOf } from '../errors.js';
import type { Analyzer, SweepPlan } from '../station/analyzer.js';
import { aborted, interruption } from './exit.js';
import { remark } from './output.js';

/** For work that needs an analyzer, but no design: a quick sweep that every analyzer can make. */
export const PLAIN_PLAN: SweepPlan = {
  segments: [{ startHz: 100e6, stopHz: 200e6, points: 101 }],
  maxPowerDbm: -5,
  averages: 1,
};

export interface AnalyzerSession {
  readonly analyzer: Analyzer;
  readonly signal: AbortSignal;
  /** Shows the prompt, and waits for Enter. Gives what was typed. */
  readonly ask: (prompt: string) => Promise<string>;
}

/** However `work` ends, the analyzer is put back as it was. */
export async function atTheBench(
  resource: string,
  plan: SweepPlan,
  work: (bench: AnalyzerSession) => Promise<void>,
): Promise<void> {
  const signal = interruption();
  let lines: AsyncIterator<string, undefined> | undefined;
  const ask = async (prompt: string): Promise<string> => {
    remark(`${prompt} Then press Enter.`);
    lines ??= createInterface({ input: process.stdin, terminal: false })[Symbol.asyncIterator]();
    const answer = await Promise.race([lines.next(), aborted(signal)]);
    signal.throwIfAborted();
    if (!answer || answer.done) throw new InputError('the input ended before the last step');
    return answer.value.trim();
  };
  try {
    const analyzer = await openAnalyzer(resource, plan, signal);
    await work({ analyzer, signal, ask }).catch(async (error: unknown) => {
      await analyzer.close().catch((second: unknown) => remark(`gaptune: ${messageOf(second)}`));
      throw error;
    });
    await analyzer.close();
  } catch (error) {
    throw error instanceof InstrumentError ? new InstrumentError(`${resource}: ${error.message}`) : error;
  } finally {
    if (lines) process.stdin.destroy();
  }
}
