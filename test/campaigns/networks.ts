import { examine } from '../../src/diagnosis/diagnosis.js';
import { range } from '../../src/numeric/arrays.js';
import { plantedNetwork } from '../support/networks.js';

/** Right is every designed entry within 0.02 of its channel's half width, or within three of its own sigmas. */
export function judgedNetwork(seed, only) {
  const { kind, design, unit, halfWidth, detune, sweep } = plantedNetwork(seed, only);
  const { trusted, matrix, sigma, warnings, faults, ambiguity } = examine(sweep, design);
  const errors = design.entries.slice(0, trusted ? design.designed : 0).map(([i, j], row) => {
    const size = Math.abs(matrix[i][j] - unit.entryAt(i, j, design.holdsAt?.[row] ?? 0));
    return { i, j, size, sigma: sigma[i][j] };
  });
  const wrong = errors.filter(({ size, sigma: own }) => size > Math.max(0.02 * halfWidth, 3 * own));
  const isFlagged = !trusted || faults.length > 0 || (wrong.length > 0 && ambiguity?.withheld.length > 0);
  const outcome = isFlagged ? 'flagged' : wrong.length > 0 ? 'silent' : 'right';
  const why = isFlagged ? (faults[0]?.text ?? warnings[0]) : JSON.stringify(wrong.slice(0, 3));
  return { kind, outcome, errors, text: `${seed}, ${kind} of ${design.order}, off by ${detune}: ${outcome}; ${why}` };
}

export function networksCampaign(firstSeed, count, onMiss = () => {}) {
  const [byKind, all] = [{}, { right: 0, flagged: 0, silent: 0 }];
  let [entries, within] = [0, 0];
  for (const seed of range(firstSeed, firstSeed + count)) {
    const { kind, outcome, errors, text } = judgedNetwork(seed);
    (byKind[kind] ??= { right: 0, flagged: 0, silent: 0 })[outcome]++;
    all[outcome]++;
    entries += errors.length;
    within += errors.filter(({ size, sigma }) => size <= 2 * sigma).length;
    if (outcome !== 'right') onMiss(text);
  }
  return { ...all, withinTwoSigma: within / entries, byKind };
}
