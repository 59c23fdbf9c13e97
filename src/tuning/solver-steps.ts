/** What to change for a field solver's next run. There a change is exact and free, and each run is dear. */
import { isResonator } from '../circuit/coupling-matrix.js';
import type { Knob } from '../design/design.js';
import { range } from '../numeric/arrays.js';
import { significant } from '../sweep/units.js';
import type { Change } from './changes.js';
import type { Sensitivity } from './learn/sensitivity.js';

/** What a probe is meant to do: to a resonator's entry, and to a coupling as a share of it. Both stand clear of a mesh's noise. */
const PROBE = { resonator: 0.05, coupling: 0.02, leastCoupling: 0.002 };

const nodesOf = ({ entry, twins = [] }: Knob): number[] => [entry, ...twins].flat();

/**
 * Small probes of as many untried dimensions as one run can tell apart: all resonators at once, and then couplings that share
 * no resonator, since each also pulls its two. It is empty once all have been tried.
 */
export function nextProbes(
  sensitivity: Sensitivity,
  values: readonly number[],
  settings: Readonly<Record<string, number>>,
): Change[] {
  const { knobs, rows, lessons, unit } = sensitivity;
  const tried = new Set(lessons.flatMap((lesson) => (lesson.unit === unit ? sensitivity.reportedIn(lesson) : [])));
  const untried = range(0, knobs.length).filter(
    (k) => !tried.has(k) && !sensitivity.hasCurve(k) && knobs[k].max > knobs[k].min,
  );
  const resonators = untried.filter((k) => isResonator(knobs[k].entry));
  const chosen: number[] = [];
  for (const k of resonators.length > 0 ? resonators : untried)
    if (chosen.every((other) => !nodesOf(knobs[other]).some((node) => nodesOf(knobs[k]).includes(node))))
      chosen.push(k);
  return chosen.map((k) => {
    const { name, entry, step, probe, min, max } = knobs[k];
    const effect = isResonator(entry)
      ? PROBE.resonator
      : Math.max(PROBE.leastCoupling, PROBE.coupling * Math.abs(values[rows[k]]));
    const usual = probe ?? significant(Math.abs(sensitivity.curve(k, values).changeFor(effect)), 2);
    const size = step ? significant(step * Math.max(1, Math.round(usual / step)), 10) : usual;
    const [above, below] = [max - settings[name], settings[name] - min];
    return { knob: name, change: above >= Math.min(size, below) ? Math.min(size, above) : -Math.min(size, below) };
  });
}
