/**
 * Finds every matrix that fits a sweep. It takes proposals from a queue: first those of the likeliest fits, and then, for
 * as long as no fit convinces, those from afar.
 */
import type { CouplingMatrix } from '../../circuit/coupling-matrix.js';
import { parasiticsIn, type Parasitic, type Parasitics } from '../../circuit/parasitics.js';
import { matrixWith, portsOf } from '../../circuit/wiring.js';
import type { Design } from '../../design/design.js';
import { minBy, range } from '../../numeric/arrays.js';
import { Random } from '../../numeric/random.js';
import { RARE_PARASITICS, USUAL_PARASITICS, type Effect, type Proposal } from '../effects/effect.js';
import { evenPoints, type FitData } from '../fit-data.js';
import type { Estimate, Fit } from '../posterior/estimate.js';
import { Evidence } from '../posterior/evidence.js';
import { Likelihood } from '../posterior/likelihood.js';
import type { Model } from '../posterior/model.js';
import { Posterior } from '../posterior/posterior.js';
import { isNoiseOnly, roughness } from '../posterior/residual.js';
import { couplingError } from '../posterior/workmanship.js';
import { arrangersFor, promising, type Arranger } from '../rational/arranger.js';
import { TRUST } from '../trust/thresholds.js';
import { convictionOf, doubtsLeft, mayHaveMissed, needsParasitics, unexplainedBy } from './conviction.js';
import { freeModels, type FreeModel } from './free-models.js';
import { Minima } from './minima.js';
import { mirrorImages, turnedSolutions } from './orientation.js';
import { placingOn } from './placing.js';
import { LOST_RMS } from './race.js';
import { aligned, shaken, startAt, withChannelShaken } from './restarts.js';
import { siblingProposals } from './siblings.js';
import { excessCost, isSameSolution, solutionsAmong, type Solution } from './solutions.js';

/** In the model's units of work, about two seconds. A sweep that nothing comes near to, as one of another filter, gets less. */
const MOST_WORK = { any: 5e9, lost: 2e9 };
/** A proposal is made again from a solution whose cost has fallen by this much since. */
const NEW_GROUND = 15;
/** A fit is as good as a bare one gets within this factor of the free model, or at this rms. */
const ENOUGH = { overFree: 1.1, rms: 0.002 };
/** Few searches come to the end of these before their budget does. */
const RESTARTS = 60;
/** Model error under this share of the noise is lessened by more points than the search has. */
const QUIET_SHARE = 0.2;
/** A rare parasitic is tried if the linear model gives it these nats. */
const RARE_NATS = 5;

/** What a search tried, in turn, and why it stopped. */
export interface Account {
  readonly tried: readonly {
    readonly proposal: string;
    readonly starts: number;
    readonly rms: number | null;
    readonly won: boolean;
  }[];
  readonly stop: string;
}

export interface SearchResult {
  /** The most likely first. */
  readonly solutions: Solution[];
  /** All that the search has met, good or poor. */
  readonly minima: readonly Fit[];
  /** On the points that they were fitted to. */
  readonly posterior: Posterior;
  /** Whether the solutions are those of the sweep with its ports exchanged. */
  readonly reversed: boolean;
  /** Whether the best fit may be a wrong minimum. */
  readonly isDoubtful: boolean;
  readonly account: Account;
}

export interface Hints {
  /** Worth a try as they are, such as those of the last sweep. */
  readonly matrices?: readonly CouplingMatrix[];
  /** Where the parasitics are expected. Their priors stay as they are. */
  readonly parasitics?: Parasitics;
  /** Of the usual work. */
  readonly budgetShare?: number;
}

export const search = (model: Model, whole: FitData, hints: Hints = {}): SearchResult =>
  new Search(model, whole, hints).run();

class Search {
  readonly #design: Design;
  readonly #minima: Minima;
  readonly #arrangers: readonly Arranger[];
  readonly #firstWork: number;
  readonly #freeModels: FreeModel[] = [];
  readonly #tried: Account['tried'][number][] = [];
  /** The fits that each proposal has been made from. */
  readonly #proposed = new Map<string, Fit[]>();
  /** How many free models and restarts have been tried since the best fit was last bettered. */
  #fruitless = 0;
  /** Whether a bare fit has left only noise. A challenger could then win by that noise alone. */
  #isQuiet = false;

  constructor(
    readonly model: Model,
    readonly whole: FitData,
    readonly hints: Hints,
  ) {
    this.#design = model.design;
    this.#firstWork = model.work;
    this.#arrangers = arrangersFor(model.design);
    const noise = roughness(whole.traces.map(({ values }) => values));
    const data = evenPoints(whole, model.design, noise < TRUST.negligibleRms);
    const posterior = new Posterior(model, data, new Likelihood(noise));
    this.#minima = new Minima(posterior, hints.parasitics ?? {}, () => this.#isSpent);
    if (model.design.asDrawn || parasiticsIn(hints.parasitics ?? {}).length > 0) this.#minima.widen(USUAL_PARASITICS);
    if (model.design.guideCutoffHz) this.#minima.widen([...USUAL_PARASITICS, 'guide']);
  }

  run(): SearchResult {
    const minima = this.#minima;
    const fromAfar = this.#fromAfar();
    let stop: string | null = null;
    while (!stop) {
      if (minima.fits.length > 0 && this.#isSpent) stop = 'its budget was spent';
      else if (this.#tryNearby()) continue;
      else if (this.#conviction && this.#fruitless >= doubtsLeft(minima.solutions[0], this.#freeRms, this.#design))
        stop = this.#tryLast() ? null : this.#conviction;
      else if (fromAfar.next().done) stop = 'it had nothing left to try';
    }
    const isConvinced = this.#conviction !== null && !this.#isLost;
    const turned = minima.fits.length > 0 ? this.#turned(isConvinced) : null;
    const account = { tried: this.#tried, stop };
    let { solutions, posterior } = turned ?? minima;
    const { met } = turned ?? minima;
    if (solutions.length === 0)
      return { solutions, minima: met, posterior, reversed: false, isDoubtful: true, account };

    const isDoubtful = mayHaveMissed(solutions[0], this.#freeRms, isConvinced, this.#isSpent, this.#design);
    const { modelError, noise } = solutions[0].residual;
    if (!turned && posterior.data !== this.whole && modelError < QUIET_SHARE * noise) {
      const all = (posterior = posterior.with({ data: this.whole }));
      solutions = solutionsAmong(
        solutions.map((solution) => all.fit(solution)),
        all.data,
        this.#design,
      );
    }
    return { solutions, minima: met, posterior, reversed: turned !== null, isDoubtful, account };
  }

  /** Tries one proposal each time that it is asked. */
  *#fromAfar(): Generator<void> {
    const [design, minima] = [this.#design, this.#minima];
    const [{ data }, { matrices = [], parasitics = {} }] = [minima.posterior, this.hints];
    const ports = range(0, portsOf(design).length);
    const earlier = matrices.map((matrix) =>
      aligned({ ...startAt(matrix, [], design), parasitics }, ports, data, design),
    );
    if (earlier.length > 0) this.#try('the unit as it was', earlier, 'tuning alone');
    // The next race would take so large a misfit for the sweep's model error, and be content with any fit.
    minima.forgetLost();
    const given = [...matrices, design.asDrawn ? matrixWith(design, design.asDrawn.values) : design.target];
    for (const free of freeModels(data, this.#arrangers)) {
      const isClosest = free.rms < this.#freeRms / 2;
      const number = this.#freeModels.push(free);
      if (free.thruPhase && number === 1) minima.widen([...USUAL_PARASITICS, 'thru']);
      // Zeros that are lost in the noise give poor starts, and the target may then be the better one.
      const starts = [...free.starts, ...(isClosest ? given : []).map((matrix) => startAt(matrix, free.feeds, design))];
      const wasBare = minima.parasitics.length === 0;
      // A bare fit that is this good gives its siblings better than the free model does.
      const enough = wasBare ? Math.max(ENOUGH.overFree * free.rms, ENOUGH.rms) : 0;
      this.#fruitless++;
      yield this.#try(`free model ${number}`, starts, number > 1 ? 'drawn' : undefined, enough);
      if (wasBare && minima.parasitics.length > 0)
        yield this.#try(`free model ${number}, with parasitics`, starts, 'drawn');
    }
    if (this.#freeModels.length === 0) {
      const starts = given.map((matrix) => aligned(startAt(matrix, [], design), ports, data, design));
      yield this.#try('the target', starts, 'drawn');
    }
    const random = new Random(1);
    for (let turn = 0; turn < RESTARTS && minima.fits.length > 0; turn++) {
      const kept = ports[turn % (ports.length + 1)] ?? null;
      this.#fruitless++;
      const start =
        design.bandPorts && kept !== null
          ? withChannelShaken(minima.best, minima.posterior, random)
          : shaken(minima.best, kept, minima.posterior, random);
      yield this.#try('a restart', [start], 'drawn');
    }
  }

  /** Tries the first proposal that is due from the likeliest solution or the best fit. Gives whether there was one. */
  #tryNearby(): boolean {
    const minima = this.#minima;
    if (minima.fits.length === 0) return false;
    const { best, posterior } = minima;
    if (minima.parasitics.length === 0) this.#isQuiet = isNoiseOnly(best.residual);
    if (
      minima.parasitics.length === 0 &&
      this.#isDue('the usual parasitics', best) &&
      needsParasitics(best, this.#freeRms, posterior)
    )
      return (this.#account('the usual parasitics', minima.fits.length, () => minima.widen(USUAL_PARASITICS)), true);
    if (unexplainedBy(best, this.#freeRms) > LOST_RMS) return false;
    const proposals = [
      ...siblingProposals(this.#arrangers.at(0), best),
      ...this.#proposals.filter(({ isLast }) => !isLast),
    ];
    return (
      [best, minima.solutions[0]].some((fit) => proposals.some((proposal) => this.#tryFrom(fit, proposal))) ||
      this.model.effectsNamed(RARE_PARASITICS).some((effect) => this.#tryRare(effect, best))
    );
  }

  /** The same for the proposals that come last. */
  #tryLast(): boolean {
    const [likeliest] = this.#minima.solutions;
    return !this.#isQuiet && this.#proposals.some((proposal) => proposal.isLast && this.#tryFrom(likeliest, proposal));
  }

  /** Gives whether it was due, and had a start. */
  #tryFrom(fit: Fit, proposal: Proposal): boolean {
    const [minima, { name, first, isShared, isLast }] = [this.#minima, proposal];
    const starts = this.#isDue(name, fit, isShared) ? proposal.starts(fit, minima.posterior) : [];
    if (starts.length > 0)
      this.#account(name, starts.length, () => (isLast ? minima.challenge(starts, first) : minima.add(starts, first)));
    return starts.length > 0;
  }

  #isDue(name: string, fit: Fit, isShared = false): boolean {
    const { parasitics, posterior } = this.#minima;
    const key = `${name} ${parasitics.length}`;
    const before = this.#proposed.get(key) ?? [];
    const isLost = unexplainedBy(fit, this.#freeRms) > TRUST.mostModelError;
    const isAlike = (old: Fit): boolean => isShared || isLost || isSameSolution(old, fit);
    if (before.some((old) => isAlike(old) && excessCost(old, fit, posterior.data) < NEW_GROUND)) return false;
    this.#proposed.set(key, [...before, fit]);
    return true;
  }

  /** Gives whether the best fit called for it. */
  #tryRare(effect: Effect, best: Fit): boolean {
    const minima = this.#minima;
    const { parasitics, posterior } = minima;
    const name = effect.name as Parasitic;
    if (parasitics.includes(name) || !this.#isDue(name, best)) return false;
    // It may explain what the usual ones cannot, or what they only explain all together.
    const isCalledFor = (): boolean =>
      [[...parasitics, name], [name]].some((some) => Evidence.of(posterior, best).nats(some, parasitics) > RARE_NATS);
    const starts = effect.placed ? effect.placed(best, placingOn(minima.coarse)) : isCalledFor() ? minima.fits : [];
    if (starts.length > 0) this.#account(`a ${name}`, starts.length, () => minima.tryRare(name, starts));
    return starts.length > 0;
  }

  #try(name: string, starts: readonly Estimate[], first?: Proposal['first'], enough?: number): void {
    this.#account(name, starts.length, () => this.#minima.add(starts, first, enough));
  }

  #account(proposal: string, starts: number, work: () => void): void {
    const minima = this.#minima;
    const [best, likeliest] = minima.fits.length > 0 ? [minima.best, minima.solutions[0]] : [];
    work();
    if (minima.fits.length === 0) return void this.#tried.push({ proposal, starts, rms: null, won: false });
    const isBetter = !best || excessCost(best, minima.best, minima.posterior.data) > NEW_GROUND / 2;
    if (isBetter) this.#fruitless = 0;
    const won = isBetter || !isSameSolution(likeliest!, minima.solutions[0]);
    this.#tried.push({ proposal, starts, rms: minima.best.residual.rms, won });
  }

  /** The search may only have missed a matrix that fits as well the right way round, so the mirror images are tried too. */
  #turned(isConvinced: boolean): Minima | null {
    const [minima, [arranger]] = [this.#minima, this.#arrangers];
    if (!arranger || this.#freeModels.length === 0) return null;
    const fitting = this.#freeModels.filter(({ zeros }) => zeros.length === arranger.zeroCount);
    const free = isConvinced ? null : (minBy(fitting, ({ rms }) => rms) ?? null);
    const turned = turnedSolutions(minima, free, arranger);
    if (!turned) return null;
    this.#try(
      'the mirror images of a fit that is turned round',
      promising(mirrorImages(turned.solutions[0], arranger), true),
    );
    return turnedSolutions(minima, free, arranger);
  }

  get #proposals(): Proposal[] {
    const effects = [...this.model.effectsNamed(this.#minima.parasitics), ...this.model.plain];
    return effects.flatMap((effect) => effect.proposals ?? []);
  }

  get #freeRms(): number {
    return Math.min(...this.#freeModels.map(({ rms }) => rms));
  }

  get #conviction(): string | null {
    const minima = this.#minima;
    if (minima.fits.length === 0) return null;
    return convictionOf(minima.best, this.#freeModels, this.#fruitless, minima.posterior);
  }

  get #isLost(): boolean {
    const { fits } = this.#minima;
    const best = fits.length > 0 && this.#minima.best;
    return (
      best &&
      (unexplainedBy(best, this.#freeRms) > TRUST.mostModelError ||
        couplingError(best.values, this.#design) > TRUST.mostCouplingError)
    );
  }

  get #isSpent(): boolean {
    return (
      this.#hasSpent(MOST_WORK.lost) &&
      (this.#hasSpent(MOST_WORK.any) || this.#minima.fits.length === 0 || this.#isLost)
    );
  }

  #hasSpent(work: number): boolean {
    return this.model.work - this.#firstWork > (this.hints.budgetShare ?? 1) * work;
  }
}
