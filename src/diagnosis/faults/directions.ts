/**
 * A filter passes the same both ways, so whatever S21 and S12 disagree on is not the filter's. A fixed ratio is a part in
 * line or the calibration. Any other difference arose between the forward sweep and the reverse one.
 */
import { roughness } from '../../extraction/posterior/residual.js';
import { sumOfSquares } from '../../numeric/arrays.js';
import { toDb } from '../../numeric/complex-vector.js';
import { dot } from '../../numeric/dense.js';
import { has } from '../../sweep/sweep.js';
import { fixed, significant } from '../../sweep/units.js';
import type { Examination } from '../examination.js';
import type { Fault } from '../fault.js';

/** As shares of what passes, rms. A fair calibration's two directions agree to the first, and a still filter's to the second. */
const LEAST = { fixed: 0.06, changing: 0.03 };
/** No calibration drifts by this much. */
const ONE_WAY_DB = 3;
/** In |S|. Below this, rms over the sweep, too little passes to compare. */
const LEAST_PASSING = 0.02;
const NOISE_SIGMAS = 3;
/** A ratio is fixed if it explains all but this share of the difference, rms. A delay of its own turns it a little. */
const MOST_UNEXPLAINED = 0.15;

export function directions({ sweep }: Examination): Fault[] {
  if (!has(sweep, 'S21') || !has(sweep, 'S12')) return [];
  const { S21, S12 } = sweep.s;
  const [forward, reverse] = [S21, S12].map(({ re, im }) => sumOfSquares(re) + sumOfSquares(im));
  const [along, across] = [dot(S21.re, S12.re) + dot(S21.im, S12.im), dot(S21.im, S12.re) - dot(S21.re, S12.im)];
  const [most, count] = [Math.max(forward, reverse), sweep.frequencyHz.length];
  const whole = forward + reverse - 2 * along;
  if (most < LEAST_PASSING ** 2 * count || whole < LEAST.changing ** 2 * most) return [];
  const difference = { re: S21.re.map((re, k) => re - S12.re[k]), im: S21.im.map((im, k) => im - S12.im[k]) };
  const noise = roughness([difference]) ** 2 * count;
  const share = Math.sqrt(Math.max(0, whole - NOISE_SIGMAS * noise) / most);
  const gainDb = toDb(Math.sqrt(forward / reverse));
  if (Math.abs(gainDb) > ONE_WAY_DB) {
    const text = `S21 is ${fixed(Math.abs(gainDb), 0)} dB ${gainDb > 0 ? 'above' : 'below'} S12, so an isolator or an amplifier is in line. Take it out: the filter cannot be seen through it from both sides.`;
    return [{ kind: 'one-way', where: '', text, sureness: 'sure' }];
  }
  const unexplained = Math.sqrt(Math.max(0, forward - (along ** 2 + across ** 2) / reverse - noise) / most);
  if (unexplained > MOST_UNEXPLAINED * share) {
    const text = `S21 and S12 differ by ${significant(100 * share, 2)} %, and not by a fixed ratio. The filter or a cable changed between the two directions of the sweep. Let it settle, and sweep again.`;
    return share > LEAST.changing ? [{ kind: 'unsteady', where: '', text, sureness: 'likely' }] : [];
  }
  const text = `S21 and S12 differ throughout, by ${fixed(gainDb, 2)} dB and ${fixed((Math.atan2(across, along) * 180) / Math.PI, 1)}°, which no filter can cause. The calibration is stale or off. Calibrate again.`;
  return share > LEAST.fixed ? [{ kind: 'calibration', where: '', text, sureness: 'likely' }] : [];
}
