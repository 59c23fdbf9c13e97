/** The posterior about one fit in Laplace's approximation: which parasitics the sweep pays for, and what they leave open. */
import { HARDWARE_PARASITICS, PARASITICS, parasiticsIn, type Parasitic } from '../../circuit/parasitics.js';
import { minBy, sum } from '../../numeric/arrays.js';
import { inverseDiagonal } from '../../numeric/cholesky.js';
import { conditioned, marginal, type Gaussian, type Quadratic } from '../../numeric/gaussian.js';
import type { NormalEquations } from '../../numeric/least-squares.js';
import { scratchCopy } from '../../numeric/scratch.js';
import { priceNats, RARE_PARASITICS, USUAL_PARASITICS, type EffectName } from '../effects/effect.js';
import { unseenBeside } from '../effects/unseen.js';
import type { Estimate, Fit } from './estimate.js';
import type { FitProblem } from './fit-problem.js';
import { Likelihood } from './likelihood.js';
import type { Posterior } from './posterior.js';
import { addPriors, type Prior } from './prior.js';
import { isNoiseOnly, type Residual } from './residual.js';

/** A real filter always has parasitics. A sweep has to be 160,000 times as likely without any, before its sigma leaves them out. */
const IDEAL_NATS = 12;
/** Noise gives a χ² that is this many standard deviations above its mean in one sweep of fifty or so. */
export const CHANCE_SIGMAS = 2.5;

const known = new WeakMap<Residual, Evidence>();

export class Evidence {
  readonly posterior: Posterior;
  /** The fit, with every parasitic that is weighed. */
  readonly estimate: Estimate;
  readonly priors: readonly Prior[];
  readonly #problem: FitProblem;
  readonly #x: Float64Array;
  readonly #data: NormalEquations;
  /** With the priors. */
  readonly #equations: NormalEquations;
  readonly #gaussians = new Map<string, Gaussian | null>();
  readonly #choices = new Map<string, (Gaussian & { widths: number[] }) | null>();
  #marginal: Quadratic | undefined;

  /** It weighs the fit's own parasitics and the `others`. */
  constructor(
    posterior: Posterior,
    readonly fit: Fit,
    readonly others: readonly EffectName[],
    given?: { readonly priors: Prior[]; readonly data: NormalEquations },
  ) {
    const { model, likelihood } = posterior;
    this.posterior = posterior.with({ likelihood: Likelihood.of(fit.residual, likelihood.leastModelError) });
    const names = [...parasiticsIn(fit.parasitics), ...others];
    this.#problem = model.problem(model.effectsNamed(names).map(({ name }) => name));
    this.estimate = this.#problem.unpack(this.#problem.pack(fit), fit);
    this.#x = this.#problem.pack(this.estimate);
    this.priors = given?.priors ?? posterior.priorAt(this.estimate, this.#problem).priors;
    this.#data = given?.data ?? this.posterior.weighed(this.#problem, this.estimate);
    this.#equations = { cost: 0, gradient: this.#data.gradient.slice(), hessian: scratchCopy(this.#data.hessian) };
    addPriors(this.#equations, this.priors, this.#x);
  }

  /** With every parasitic, and with the unseen effects if the sweep plainly is no ideal one. It is worked out once for each fit. */
  static of(posterior: Posterior, fit: Fit): Evidence {
    if (!known.has(fit.residual))
      known.set(
        fit.residual,
        new Evidence(posterior, fit, [
          ...PARASITICS,
          ...(isNoiseOnly(fit.residual) ? [] : unseenBeside(fit.parasitics)),
        ]),
      );
    return known.get(fit.residual)!;
  }

  /** Whether the sweep rules out parasitics of their usual size, and pays for none. It may still have traces of them. */
  get isBare(): boolean {
    if (!isNoiseOnly(this.fit.residual) || this.posterior.model.design.asDrawn) return false;
    return (
      this.nats([], HARDWARE_PARASITICS) > IDEAL_NATS &&
      PARASITICS.every((name) => this.nats([name], []) < this.#priceOf(name))
    );
  }

  /** Whether the sweep is one of a bare matrix, as a computed one is. Its cables say nothing of that. */
  get isIdeal(): boolean {
    return this.isBare && this.#gainsByChance(USUAL_PARASITICS);
  }

  /** How much likelier the sweep is with the effects `more` than with `fewer`, in nats. */
  nats(more: readonly EffectName[], fewer: readonly EffectName[]): number {
    return (this.#costOf(fewer) - this.#costOf(more)) / 2;
  }

  /** The likeliest choice among these parasitics, once each has paid its price. Those that are `kept` stay in any case. */
  paidFor(names: readonly Parasitic[], kept: readonly Parasitic[]): Parasitic[] {
    // The usual ones together can stand in for a rare one, and then it is the first to be dropped.
    const rare = names.filter((name) => RARE_PARASITICS.includes(name));
    const choices = [this.#pruned(names, kept), ...rare.map((name) => this.#pruned(names, [...kept, name]))];
    return minBy(choices, (choice) => sum(choice.map((name) => this.#priceOf(name))) - this.nats(choice, names));
  }

  /** Drops the parasitic that is missed least, again and again, until all that remain pay. */
  #pruned(names: readonly Parasitic[], kept: readonly Parasitic[]): Parasitic[] {
    const without = (name: Parasitic): Parasitic[] => names.filter((other) => other !== name);
    const surplus = (name: Parasitic): number => this.nats(names, without(name)) - this.#priceOf(name);
    const least = minBy(
      names.filter((name) => !kept.includes(name)),
      surplus,
    );
    return least && surplus(least) < 0 ? this.#pruned(without(least), kept) : [...names];
  }

  /**
   * The effects that are to be `sized` with the sizes that this sweep gives them, by MacKay's evidence rule. Only the numbers that
   * the sweep can see count in that. `freedoms` is how many such numbers the usual size is worth.
   */
  sized(sized: readonly EffectName[], names: readonly EffectName[], freedoms: number): Evidence {
    const gaussian = this.gaussian(names);
    if (!gaussian) return this;
    const problem = this.posterior.model.problem(names);
    const { factor, mean: step } = gaussian;
    const variances = inverseDiagonal(factor, step.length);
    const priors = [...this.priors];
    for (const effect of this.posterior.model.effectsNamed(sized)) {
      const [first, own] = [this.#problem, problem].map((each) => each.offsetOf(effect.name));
      const usual = this.posterior.model.usualPriors(effect, this.estimate, this.posterior.data);
      const places = usual.map(({ index }) => priors.findIndex((prior) => prior.index === first + index));
      const seen = sum(places.map((place, k) => 1 - variances[own + k] / priors[place].sigma ** 2));
      const chi = sum(
        usual.map(({ centre, sigma }, k) => ((this.#x[first + k] + step[own + k] - centre) / sigma) ** 2),
      );
      const size = Math.sqrt((freedoms + chi) / (freedoms + seen));
      places.forEach((place, k) => (priors[place] = { ...priors[place], sigma: size * usual[k].sigma }));
    }
    return new Evidence(this.posterior, this.fit, this.others, { priors, data: this.#data });
  }

  /** Where the fit would be with just these parasitics, by the linear model. */
  meanWith(names: readonly Parasitic[]): Estimate {
    const { model } = this.posterior;
    const [problem, start, step] = [
      model.problem(names),
      model.withOnly(this.estimate, names),
      this.gaussian(names)?.mean,
    ];
    return step
      ? problem.unpack(
          problem.pack(start).map((value, k) => value + step[k]),
          start,
        )
      : start;
  }

  /** For each entry, the mean square of its distance from these `values`, if these effects are free. */
  variances(names: readonly EffectName[], values = this.fit.values): number[] | null {
    const gaussian = this.gaussian(names);
    if (!gaussian) return null;
    const { factor, mean: step } = gaussian;
    const own = inverseDiagonal(factor, step.length, step.length, this.fit.values.length);
    return Array.from(own, (variance, k) => variance + (this.fit.values[k] + step[k] - values[k]) ** 2);
  }

  /** The posterior about the fit, with these effects free. Null if the sweep and the priors leave some direction wholly open. */
  gaussian(names: readonly EffectName[]): Gaussian | null {
    const key = names.toSorted().join();
    if (!this.#gaussians.has(key)) this.#gaussians.set(key, conditioned(this.#equations, this.#held(names)));
    return this.#gaussians.get(key)!;
  }

  #priceOf(name: Parasitic): number {
    return priceNats(name, this.fit.residual);
  }

  /** An effect that is not named is held at the centre of its prior. */
  #held(names: readonly EffectName[]): (number | null)[] {
    const { effects, offsets } = this.#problem;
    const held = new Array<number | null>(this.#x.length).fill(null);
    const isHeld = (index: number): boolean => {
      const e = offsets.findLastIndex((offset) => offset <= index);
      return e >= this.posterior.model.plain.length && !names.includes(effects[e].name);
    };
    for (const { index, centre } of this.priors) if (isHeld(index)) held[index] = centre - this.#x[index];
    return held;
  }

  /** Whether these effects gain no more than noise would give them. Small ones lose against their priors, and still gain more. */
  #gainsByChance(names: readonly EffectName[]): boolean {
    const [own, bare] = [this.#choice(names), this.#choice([])];
    if (!own || !bare) return false;
    const variances = inverseDiagonal(own.factor, own.widths.length);
    const seen = sum(own.widths.map((width, k) => 1 - variances[k] / width ** 2));
    return own.gain - bare.gain < seen + CHANCE_SIGMAS * Math.sqrt(2 * seen);
  }

  /** −2 log of the evidence. */
  #costOf(names: readonly EffectName[]): number {
    const own = this.#choice(names);
    return own ? own.cost + 2 * sum(own.widths.map(Math.log)) : 0;
  }

  /** The plain effects are the same in every choice, so they are integrated out once. `widths` are the sigmas of the others' priors. */
  #choice(names: readonly EffectName[]): (Gaussian & { widths: number[] }) | null {
    const key = names.toSorted().join();
    if (!this.#choices.has(key)) {
      const first = this.posterior.model.problem([]).size;
      const whole = this.gaussian(this.#problem.effects.map(({ name }) => name));
      const held = this.#held(names);
      const own = whole && conditioned((this.#marginal ??= marginal(whole, first)), held.slice(first));
      const widths = this.priors
        .filter(({ index }) => index >= first && held[index] === null)
        .map(({ sigma }) => sigma);
      this.#choices.set(key, own && { ...own, widths });
    }
    return this.#choices.get(key)!;
  }
}
