/** A limit on the rejection that lies below what the analyzer can measure. */
import { roughness } from '../../extraction/posterior/residual.js';
import { largest, range } from '../../numeric/arrays.js';
import { magnitudes, pick, toDb } from '../../numeric/complex-vector.js';
import { traceNamed, type Sweep } from '../../sweep/sweep.js';
import { fixed } from '../../sweep/units.js';
import type { Fault } from '../fault.js';

/** Among some hundreds of points, noise peaks at up to this many times its rms. */
const PEAK_OVER_RMS = 3.5;
/** Noise that stays this far below a limit moves a reading there by under 3 dB, and the limit is judged as it is measured. */
const MOST_CLEARANCE_DB = 8;
const LEAST_POINTS = 12;

/** For a limit of `limitDb` that the sweep misses between two frequencies. Null if more than noise is to blame. */
export function noiseFloor(
  sweep: Sweep,
  name: string,
  { parameter, fromHz, toHz }: { parameter: string; fromHz: number; toHz: number },
  limitDb: number,
): Fault | null {
  const within = range(0, sweep.frequencyHz.length).filter(
    (k) => sweep.frequencyHz[k] >= fromHz && sweep.frequencyHz[k] <= toHz,
  );
  if (within.length < LEAST_POINTS) return null;
  const s21 = pick(traceNamed(sweep, parameter)!, within);
  const peak = PEAK_OVER_RMS * roughness([s21]);
  if (!(largest(magnitudes(s21)) < 10 ** (-limitDb / 20) + peak) || -toDb(peak) > limitDb + MOST_CLEARANCE_DB)
    return null;
  const text = `The limit on the ${name} is ${limitDb} dB, and the analyzer’s noise there reaches ${fixed(-toDb(peak), 0)} dB, so it cannot be judged. Lower the IF bandwidth, average, or raise the power.`;
  return { kind: 'noise-floor', where: '', text, sureness: 'sure' };
}
