/**
 * The chance of a residual. It is white noise of a known size, and a smooth model error of an unknown one. That size is
 * integrated out, so the cost grows as a χ² while the noise can explain the residual, and as a logarithm beyond.
 */
import { LEAST_RMS, MODEL_ERROR_FREEDOMS, type Residual } from './residual.js';

/** The noise that is judged by a residual's roughness may be this much larger. */
const ROUGHNESS_MARGIN = 1.1;

export class Likelihood {
  /** `noise` and `leastModelError` are rms. `freedoms` is how many independent numbers a model error amounts to. */
  constructor(
    readonly noise: number,
    readonly freedoms = MODEL_ERROR_FREEDOMS,
    readonly leastModelError = 0,
  ) {}

  /** For a sweep that has no model error. The cost is then a χ² throughout. */
  static ofNoise(noise: number): Likelihood {
    return new Likelihood(noise, 1e6);
  }

  /** What a fit's residual shows of the sweep. */
  static of({ rms, noise, modelError, freedoms }: Residual, leastModelError = 0): Likelihood {
    const white = Math.min(Math.sqrt(Math.max(0, rms ** 2 - modelError ** 2)), ROUGHNESS_MARGIN * noise);
    return new Likelihood(white, freedoms, leastModelError);
  }

  /** Of each real or imaginary part, for `count` complex values whose squares have this sum. The cost grows by one for each. */
  variance(squares: number, count: number): number {
    return Math.max(this.#least(count), this.#shown(squares, count));
  }

  /** −2 log of the chance. Only differences mean anything. */
  cost(squares: number, count: number): number {
    const ratio = this.#shown(squares, count) / this.#least(count);
    return this.freedoms * (ratio > 1 ? 1 + Math.log(ratio) : ratio);
  }

  #shown(squares: number, count: number): number {
    return this.noise ** 2 / 2 + (squares - count * this.noise ** 2) / this.freedoms;
  }

  #least(count: number): number {
    return Math.max(Math.max(this.noise, LEAST_RMS) ** 2 / 2, (count * this.leastModelError ** 2) / this.freedoms);
  }
}
