/** A strategy as moves that a hand can make. Only making one needs a search; following it from sweep to sweep does not. */
import { matrixWith } from '../../circuit/wiring.js';
import { TEST_DETUNING } from '../../extraction/trust/ambiguity.js';
import { entryName, type CouplingMatrix } from '../../circuit/coupling-matrix.js';
import { deviation } from '../../design/deviation.js';
import { sortedBy } from '../../numeric/arrays.js';
import type { BoardErrors } from '../board-errors.js';
import { describeChange, type Change } from '../changes.js';
import { boundsOf, doable, knobStates, type KnobState } from './knob-state.js';
import { helpfulOrder, UNSEEN_DB } from './order.js';
import type { Reading } from '../reading.js';
import { reasonFor } from './reason.js';
import { restore } from './restore.js';
import { shortfall } from './shortfall.js';
import type { Situation } from './situation.js';
import { strategyFor, type Strategy } from './strategy.js';

export interface Move extends Change {
  readonly unit: string;
  /** The entry that the knob tunes, such as "7-7". */
  readonly entry: string;
  /** A probe shows a knob's slope, and a test tells matrices apart. Both need to be reported once they are made. */
  readonly purpose: 'restore' | 'compensate' | 'probe' | 'test';
  /** "widen by 0.12 mm" */
  readonly action: string;
  /** "resonator 7 is 14 MHz low" */
  readonly reason: string;
  /** 1 if it is to raise the resonator's frequency or to strengthen the coupling, −1 if the opposite, and 0 for a probe. */
  readonly effect: number;
  /** As predicted once this move and those before it are made. */
  readonly returnLossDb: number;
  /** Whether the return loss falls with this move, until a later one mends it. */
  readonly looksWorse: boolean;
}

/** What so many moves would give. */
export interface Option {
  readonly moves: number;
  readonly returnLossDb: number;
}

export interface Steps {
  /** In the order in which to make them. */
  readonly moves: Move[];
  /** Of the fitted response, as are the others. */
  readonly returnLossDb: number;
  /** Once all the moves are made. */
  readonly predictedReturnLossDb: number;
  readonly predictedMatrix: CouplingMatrix;
  /** Where each entry is to end. It differs from the prediction by the rounding of the moves, and by the probes. */
  readonly endMatrix: CouplingMatrix;
}

export interface Outlook {
  /** The best that the knobs allow. Null while some cannot be planned with. */
  readonly reachableReturnLossDb: number | null;
  readonly canMeetLimits: boolean | null;
  /** Whether the advice depends on which of the matrices that fit is the unit's, so that some is withheld. */
  readonly isUndecided: boolean;
  /** In ascending order of both. */
  readonly options: Option[];
  readonly notes: string[];
}

const TRIMS = 'These moves may not be the last: what they leave can be told only once they are measured.';
const MOST_OPTIONS = 4;
/** Moves that gain less than this once they are rounded to the knobs' steps are not worth making. */
const LEAST_ROUNDED_GAIN_DB = 0.02;

export class Plan {
  readonly strategy: Strategy;
  /** Where each entry is to end. */
  readonly end: readonly number[];
  readonly outlook: Outlook;
  /** They change only when the plan does, so they are kept with it. */
  boardErrors?: BoardErrors;
  /** The knobs that move. */
  readonly #order: readonly number[];

  constructor(readonly situation: Situation) {
    const { sensitivity, reading } = situation;
    const strategy = (this.strategy = strategyFor(situation));
    const { goal, reach, effects } = strategy;
    const states = knobStates(situation, reading.values);
    const rounded = states.map((state, k) =>
      state.isKnown && state.knob.step
        ? state.curve.effectOf(doable(state, state.curve.changeFor(effects[k])))
        : effects[k],
    );
    const isTooCoarse =
      rounded.some((effect, k) => effect !== effects[k]) &&
      goal.excessDb(sensitivity.moved(reading.values, rounded)) >
        goal.excessDb(reading.values) - LEAST_ROUNDED_GAIN_DB &&
      effects.some(Boolean) &&
      !strategy.isUndecided;
    this.end = isTooCoarse ? reading.values : sensitivity.moved(reading.values, effects);
    const order = isTooCoarse
      ? []
      : helpfulOrder(goal, sensitivity, reading.values, effects, strategy.sizing.tolerances);
    const { last } = situation;
    this.#order = last?.stands ? sortedBy(order, (k) => last.knobs.indexOf(states[k].knob.name)) : order;
    const isSettled = reach !== null && this.#order.every((k) => states[k].isKnown);
    const canMeet = reach?.missed.length === 0 && !(isTooCoarse && situation.missed.length > 0);
    const isShort = reach !== null && reach.missed.length > 0 && !situation.target.isGolden;
    const areKnown = states.every(({ isKnown, least, most }) => isKnown || most === least);
    const isOpen = !reach || (canMeet ? !isSettled : !areKnown || (reach.mayPass && goal.excessDb(reach.values) > 0));
    const fallsShort = isShort && (!isOpen || this.#order.length === 0);
    const leavesTrims =
      isSettled && !fallsShort && !goal.isMean && this.#order.length > 0 && goal.excessDb(this.end) > 0;
    this.outlook = {
      reachableReturnLossDb: isSettled ? goal.returnLossDb(reach.values) : null,
      canMeetLimits: isOpen ? null : canMeet,
      isUndecided: strategy.isUndecided,
      options: this.#options(),
      notes: [
        ...(fallsShort ? [shortfall(situation, strategy, !isOpen)] : []),
        ...(leavesTrims ? [TRIMS] : []),
        ...(isTooCoarse ? ['What is left to do is smaller than the knobs’ steps.'] : []),
      ],
    };
  }

  get knobs(): string[] {
    return this.#order.map((k) => this.situation.sensitivity.knobs[k].name);
  }

  /** What remains to be done from `now`. The knobs `disturbed` have been moved since, and are to go back. */
  stepsFrom(now: Reading, disturbed: readonly number[] = []): Steps {
    const { sensitivity, target } = this.situation;
    const { design } = sensitivity;
    const { goal, isUndecided, sizing, spares } = this.strategy;
    const states = knobStates(this.situation, now.values);
    const order = [...new Set([...disturbed, ...this.#order, ...spares.keys()])];
    const wanted = this.end.map((value, row) => value - now.values[row]);
    const effects =
      now === this.situation.reading
        ? this.strategy.effects
        : restore(sensitivity, wanted, boundsOf(states), [...new Set([...disturbed, ...this.#order])]);
    const test = isUndecided ? this.#testMove(states, now) : null;
    const steps = [
      ...(test ? [test] : []),
      ...order.flatMap((k) => {
        const state = states[k];
        // Screws on different entries can be told apart, so they are probed together.
        const isSecond =
          !state.isKnown && k !== order.find((other) => !states[other].isKnown && states[other].row === state.row);
        const change = state.isKnown
          ? doable(state, state.curve.changeFor(effects[k]))
          : sizing.probeOf(state, effects[k] || (spares.get(k) ?? 0));
        return change === 0 || k === test?.k || isSecond ? [] : [{ k, change }];
      }),
    ];

    const returnLossDb = goal.returnLossDb(now.values);
    let [values, lastDb] = [now.values, returnLossDb];
    const moves = steps.map((step, index): Move => {
      const { k, change } = step;
      const { knob, row, curve, isKnown } = states[k];
      const effect = isKnown ? curve.effectOf(change) : 0;
      const beforeDb = lastDb;
      values = sensitivity.moved(
        values,
        states.map((_, own) => (own === k ? effect : 0)),
      );
      lastDb = goal.returnLossDb(values);
      const purpose =
        step === test ? 'test' : !isKnown ? 'probe' : this.#compensates(row, now) ? 'compensate' : 'restore';
      const state = reasonFor(
        design,
        knob.entry,
        now.values[row],
        target.values[row],
        spares.has(k) ? target.values[row] : this.end[row],
      );
      const reason = {
        restore: state,
        compensate: `${state}, to make up for what no knob can mend`,
        probe: `a probe, to learn this knob; ${state}`,
        test: 'a test, to tell apart the matrices that fit',
      }[purpose];
      const looksWorse = lastDb < beforeDb - UNSEEN_DB && index < steps.length - 1;
      const entry = entryName(knob.entry, design);
      return {
        knob: knob.name,
        change,
        unit: knob.unit,
        entry,
        purpose,
        action: describeChange(knob, change, sensitivity.inward(k)),
        reason,
        effect: Math.sign(deviation(design, knob.entry, now.values[row] + effect, now.values[row])),
        returnLossDb: lastDb,
        looksWorse,
      };
    });
    const [predictedMatrix, endMatrix] = [values, this.end].map((each) => matrixWith(design, each));
    return { moves, returnLossDb, predictedReturnLossDb: lastDb, predictedMatrix, endMatrix };
  }

  /** Whether the entry is led away from its target, because the limits cannot be met. */
  #compensates(row: number, now: Reading): boolean {
    const { values, isGolden } = this.situation.target;
    const isShort = !isGolden && this.outlook.canMeetLimits === false;
    return isShort && Math.abs(this.end[row] - values[row]) > Math.abs(now.values[row] - values[row]);
  }

  /** The move that settles an ambiguity. A knob that cannot go back is not used on an entry that is itself in dispute. */
  #testMove(states: readonly KnobState[], now: Reading): { k: number; change: number } | null {
    const { sensitivity, target, reading } = this.situation;
    const { testMove, withheld } = reading.ambiguity!;
    const k = states.findIndex(
      ({ knob, least, most }) => most > least && entryName(knob.entry, sensitivity.design) === testMove.entry,
    );
    if (k < 0 || (states[k].knob.moves !== 'both' && withheld.includes(testMove.entry))) return null;
    const { curve, row, isKnown } = states[k];
    // A larger move that is due anyway tests as well.
    const due = this.strategy.effects[k];
    const effect =
      Math.abs(due) > TEST_DETUNING ? due : (Math.sign(target.values[row] - now.values[row]) || 1) * TEST_DETUNING;
    const change = isKnown
      ? doable(states[k], curve.changeFor(effect))
      : this.strategy.sizing.probeOf(states[k], effect);
    return change === 0 ? null : { k, change };
  }

  /** This plan, and the cheapest trials that gain on it and on each other. */
  #options(): Option[] {
    const { sensitivity, reading, target } = this.situation;
    const { goal, trials, isUndecided } = this.strategy;
    if (isUndecided || target.isGolden) return [];
    const options = [{ moves: this.#order.length, returnLossDb: goal.returnLossDb(this.end) }];
    const endDb = goal.excessDb(this.end);
    const better = trials.filter(({ set, excessDb }) => set.length > options[0].moves && excessDb < endDb);
    for (const { set, effects } of sortedBy(better, ({ set: own, excessDb }) => own.length + excessDb / 1e3)) {
      const returnLossDb = goal.returnLossDb(sensitivity.moved(reading.values, effects));
      const last = options.at(-1)!;
      if (set.length > last.moves && returnLossDb > last.returnLossDb + UNSEEN_DB)
        options.push({ moves: set.length, returnLossDb });
    }
    return options.length > MOST_OPTIONS ? [...options.slice(0, MOST_OPTIONS - 1), options.at(-1)!] : options;
  }
}
