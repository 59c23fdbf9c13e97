/** The methods of `calibrate` that use the analyzer's own calibration. */
import { checkThru, GUIDED_CHECK_PROMPT, ownCalibration } from '../../calibration/guided.js';
import { Disturbed } from '../../drivers/scpi/session.js';
import { InputError } from '../errors.js';
import { firstPlanFor } from '../station/sweep-plan.js';
import { atTheBench, PLAIN_PLAN, type AnalyzerSession } from './at-the-bench.js';
import { print, remark } from './output.js';
import { designNamed } from './settings.js';

export interface AnalyzerOptions {
  readonly instrument?: string;
  readonly design?: string;
  readonly set?: string;
  readonly kit?: string;
  readonly connector?: string[];
}

export function required<T>(value: T | undefined, method: string, flag: string): T {
  if (value === undefined) throw new InputError(`calibrate ${method} needs ${flag}`);
  return value;
}

export async function calibrateOnAnalyzer(
  method: 'list' | 'apply' | 'guided',
  options: AnalyzerOptions,
): Promise<void> {
  const resource = required(options.instrument, method, '--instrument');
  if (method === 'guided') {
    const [first, second = first] = required(options.connector, method, '--connector');
    const kit = required(options.kit, method, '--kit');
    return atTheBench(
      resource,
      firstPlanFor(designNamed(required(options.design, method, '--design')).design),
      (bench) => guide(bench, [first, second], kit),
    );
  }
  const name = method === 'apply' ? required(options.set, method, '--set') : null;
  return atTheBench(resource, PLAIN_PLAN, async ({ analyzer, signal }) => {
    const own = ownCalibration(analyzer);
    if (name !== null) return own.applyCalSet(name, signal).then(() => print(`Applied ${name}.`));
    print('Cal sets:', ...(await own.calSets(signal)).map((each) => `  ${each}`));
    print(
      'Connectors, and their kits:',
      ...(await own.kits(signal)).map(({ connector, kits }) => `  ${connector}: ${kits.join('; ')}`),
    );
  });
}

async function guide(
  { analyzer, signal, ask }: AnalyzerSession,
  connectors: [string, string],
  kit: string,
): Promise<void> {
  const own = ownCalibration(analyzer);
  const prompts = await own.begin(connectors, kit, signal);
  try {
    for (let step = 0; step < prompts.length;) {
      await ask(`Step ${step + 1} of ${prompts.length}: ${prompts[step]}.`);
      try {
        await own.acquire(step, signal);
        step++;
      } catch (error) {
        if (!(error instanceof Disturbed)) throw error;
        remark(`Not accepted: ${error.message}.`);
      }
    }
    await own.finish(signal);
  } catch (error) {
    await own.cancel().catch(() => undefined);
    throw error;
  }
  await ask(GUIDED_CHECK_PROMPT);
  print(
    `The check passed: ${checkThru(await analyzer.capture(signal))}.`,
    'The analyzer keeps the span and the levels of this calibration, since its old ones would undo it.',
  );
}
