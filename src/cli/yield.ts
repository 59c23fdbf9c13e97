import { fixed } from '../sweep/units.js';
import { inPlace } from '../errors.js';
import { estimateYield } from '../verification/monte-carlo.js';
import { print, printJson, table } from './output.js';
import { designNamed } from './settings.js';

const LISTED = 8;

export function run(name: string, { trials, seed, json }: { trials: number; seed: number; json?: boolean }): void {
  const { design } = designNamed(name);
  const estimate = inPlace(name, () => estimateYield(design, trials, seed));
  if (json) return printJson(estimate);
  const percent = (share: number): string => `${fixed(100 * share, 1)} %`;
  print(
    `${design.name}: ${percent(estimate.yield)} ± ${percent(estimate.yieldSigma)} of untuned units pass, in ${trials} trials`,
    '',
    ...table([
      ['what matters most', 'share'],
      ...estimate.causes.slice(0, LISTED).map(({ cause, share }) => [cause, percent(share)]),
    ]),
    '',
    ...table([
      ['limit', 'fails in'],
      ...estimate.failures.slice(0, LISTED).map(({ limit, rate }) => [limit, percent(rate)]),
    ]),
  );
}
