/** The limits on the traces, judged so that no pass and no failure is owed to a fault of the sweep. */
import type { Design } from '../design/design.js';
import type { Diagnosed } from '../diagnosis/diagnosis.js';
import type { Fault } from '../diagnosis/fault.js';
import { noiseFloor } from '../diagnosis/faults/noise-floor.js';
import { passesOf } from '../extraction/effects/effect.js';
import { pathNamed } from '../sweep/trace.js';
import { range, sum } from '../numeric/arrays.js';
import { pickPoints, type Sweep } from '../sweep/sweep.js';
import { fixed } from '../sweep/units.js';
import { judged, outcomeOf, type LimitResult } from './limit-result.js';
import { traceResults } from './trace-limits.js';

const notJudged = (result: LimitResult, note: string): LimitResult => ({ ...result, pass: false, margin: null, note });

/** A pad makes every loss look larger. That helps a limit on the least loss; one on the most is left as measured. */
function withoutPads(result: LimitResult, faults: readonly Fault[]): LimitResult {
  const { line, bound, value, worstHz } = result;
  if (!line || bound !== 'min' || value === null) return result;
  const path = pathNamed(line.parameter);
  const owedDb = sum(faults.map(({ lossDb = 0, where }) => lossDb && lossDb * passesOf(path, Number(where) - 1)));
  return owedDb > 0
    ? { ...judged(result, value - owedDb, worstHz), note: `${fixed(owedDb, 1)} dB of attenuation taken off` }
    : result;
}

export function allowedFor(
  sweep: Sweep,
  design: Design,
  extraction: Diagnosed | null,
): { results: LimitResult[]; faults: Fault[] } {
  const faults = [...(extraction?.faults ?? [])];
  const wildHz = extraction?.wildHz ?? [];
  const tame = range(0, wildHz.length && sweep.frequencyHz.length).filter((k) =>
    wildHz.every((hz) => Math.abs(sweep.frequencyHz[k] / hz - 1) > 1e-9),
  );
  const without = wildHz.length > 0 ? traceResults(pickPoints(sweep, tame), design) : [];
  const results = traceResults(sweep, design).map((measured) => {
    if (extraction?.farEnd) return notJudged(measured, 'the far port has no load');
    const result = withoutPads(measured, faults);
    if (outcomeOf(result) !== 'fail') return result;
    // A wild point may also be a mode that is narrower than the step, so the limit does not pass without it either.
    const clean = without.find(({ name }) => name === result.name);
    if (clean && clean.value !== null && clean.worstHz !== result.worstHz)
      return withoutPads(clean, faults).pass
        ? notJudged(result, 'its worst point is a bad reading; measure again')
        : withoutPads(clean, faults);
    const { line, bound, limit, name } = result;
    const floor =
      line &&
      line.parameter[1] !== line.parameter[2] &&
      bound === 'min' &&
      !measured.pass &&
      noiseFloor(sweep, name, line, limit);
    if (!floor) return result;
    faults.push(floor);
    return notJudged(result, 'the analyzer’s noise reaches the limit');
  });
  return { results, faults };
}
