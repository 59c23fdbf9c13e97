import { InputError } from '../errors.js';
import { unfitted } from '../extraction/extraction.js';
import { requirePlain, type Design } from '../design/design.js';
import type { Sweep } from '../sweep/sweep.js';
import { isShorted, nessGuide, reflectionAtCentre, type NessGuide, type Reflection } from '../tuning/ness-guide.js';
import { verdictOf } from '../verification/verdict.js';
import type { Findings } from './analysis.js';

/** Ness's method in progress. With its later resonators shorted the filter cannot be fitted, so no fit is tried. */
export class NessMode {
  guide: NessGuide | null = null;
  #step = 0;
  #feed: Reflection | null = null;

  constructor(readonly design: Design) {
    requirePlain(design, 'Ness’s method');
  }

  /** Takes a resonator in hand. `sweep` is the latest, if there is one. */
  goTo(step: number, sweep: Sweep | undefined): void {
    if (step > this.design.order) throw new InputError(`there is no resonator ${step}`);
    this.#step = step;
    if (step === 0) this.#feed = null;
    this.guide = sweep ? nessGuide(sweep, this.design, step, this.#feed) : null;
  }

  take(sweep: Sweep): Findings {
    const { design } = this;
    if ((this.#step === 0 || !this.#feed) && isShorted(sweep, design)) this.#feed = reflectionAtCentre(sweep, design);
    this.guide = nessGuide(sweep, design, this.#step, this.#feed);
    const extraction = unfitted({ kind: 'open', text: 'No fit is made during Ness’s method.' }, []);
    return { extraction, advice: null, verdict: verdictOf(sweep, design, null), fit: null, predicted: null };
  }
}
