/** The simulator's hidden truth for a design without a board: a coupling matrix. It is seen only through sweeps. */
import { isResonator, type CouplingMatrix } from '../../src/circuit/coupling-matrix.js';
import { entryScaleOf, type Design, type Knob } from '../../src/design/design.js';
import { dissipation } from '../../src/circuit/frequency-map.js';
import { knobsOf, localCurve } from '../../src/design/knobs.js';
import { clamp, range } from '../../src/numeric/arrays.js';
import { shortedAfter } from '../../src/circuit/ness.js';
import { responseSweep } from '../../src/circuit/response.js';
import { Random } from '../../src/numeric/random.js';
import type { Sweep } from '../../src/sweep/sweep.js';
import { damagedEntry, damagedLoss, movableKnob, type Damage, type SimulatedFilter } from './filter.js';

interface TrueKnob {
  readonly knob: Knob;
  /** From the setting at which it would be right. */
  offset: number;
  /** The change of its own entry at an offset. */
  effect(offset: number): number;
  /** Its pull on its neighbours, as shares of that change. */
  readonly pulls: readonly { i: number; j: number; share: number }[];
}

const DEFAULT_Q = 2000;

/**
 * A filter as it comes from the workshop. Its slopes differ from the design's curves, and each knob pulls its
 * neighbours.
 */
export class MatrixFilter implements SimulatedFilter {
  readonly canBeDamaged = true;
  readonly losses: readonly number[];
  readonly #knobs: TrueKnob[];

  constructor(
    readonly design: Design,
    seed: number,
  ) {
    const random = new Random(seed);
    const etchMm = design.layout ? random.uniform(0.02, 0.05) : 0;
    const detuning = design.bandPorts ? 0.18 * entryScaleOf(design) : design.order > 16 ? 0.06 : 0.18;
    this.losses = range(0, design.order).map(() =>
      dissipation(design, (design.unloadedQ ?? DEFAULT_Q) * random.uniform(0.9, 1.1)),
    );
    // All resonators' screws go one way, and so do all couplings', though the design does not say which.
    const senses: number[] = [];
    const senseOf = ({ entry: [i, j] }: Knob, drawn: number): number =>
      (senses[Number(i === j)] ??= drawn) * (i !== j && design.target[i][j] < 0 ? -1 : 1);
    this.#knobs = knobsOf(design).map((knob) => {
      const [i, j] = knob.entry;
      const target = design.target[i][j];
      const curve = localCurve(design, knob, target);
      const size = i === j ? detuning : (0.4 * detuning * Math.abs(target)) / entryScaleOf(design);
      const gain = design.knobs.length > 0 ? random.uniform(0.75, 1.3) : 1;
      const span = knob.max - knob.min < 1e6 ? knob.max - knob.min : 8;
      const pitch = (8 * senseOf(knob, random.choice([-1, 1])) * gain * size) / span;
      const scale = curve ? Math.abs(curve.changeFor(size)) : span / 8;
      const bend = design.knobs.length > 0 ? random.uniform(-0.05, 0.05) / scale : 0;
      // What can only be cut is drawn short, though not always short enough.
      const allowance = { increase: -0.9, decrease: 0.9, both: 0, 'next-board': 0 }[knob.moves];
      const offset = scale * (random.uniform(-1, 1) + allowance) + (knob.unit === 'mm' ? 2 * etchMm : 0);
      const neighbours = design.entries
        .slice(0, design.knobs.length > 0 ? design.designed : 0)
        .filter((other) => isResonator(other) !== (i === j) && other.some((node) => node === i || node === j));
      return {
        knob,
        offset: clamp(offset, knob.min - knob.value, knob.max - knob.value),
        effect: (at) => (curve ? curve.effectOf(gain * at) : pitch * at) * (1 + 0.3 * Math.tanh((bend * at) / 0.3)),
        pulls: neighbours.map(([a, b]) => ({
          i: a,
          j: b,
          share: random.uniform(-0.15, 0.15) * (i === j ? Math.abs(design.target[a][b]) : 1),
        })),
      };
    });
  }

  /** With `trial`, as it would be after those changes, one for each knob. */
  matrix(trial?: ArrayLike<number>): CouplingMatrix {
    const matrix = this.design.target.map((row) => [...row]);
    const shift = (i: number, j: number, by: number): void => void (matrix[i][j] = matrix[j][i] = matrix[i][j] + by);
    this.#knobs.forEach((each, k) => {
      const effect = each.effect(each.offset + (trial?.[k] ?? 0));
      shift(...each.knob.entry, effect);
      for (const { i, j, share } of each.pulls) shift(i, j, share * effect);
    });
    return matrix;
  }

  /** The least and the most change that each knob still allows. */
  room(): [number, number][] {
    return this.#knobs.map(({ knob: { min, max, value, moves }, offset }) => [
      moves === 'both' || moves === 'decrease' ? min - value - offset : 0,
      moves === 'both' || moves === 'increase' ? max - value - offset : 0,
    ]);
  }

  sweep(frequencyHz: Float64Array, shorted: number | null, damage?: Damage): Sweep {
    const matrix = this.matrix().map((row, i) => row.map((value, j) => damagedEntry(value, i, j, damage)));
    return responseSweep(
      shorted === null ? matrix : shortedAfter(matrix, shorted),
      this.losses.map((loss, k) => damagedLoss(loss, k + 1, damage)),
      this.design,
      frequencyHz,
    );
  }

  change(name: string, amount: number): void {
    movableKnob(this.design, name, amount);
    const k = this.#knobs.findIndex(({ knob }) => knob.name === name);
    this.#knobs[k].offset += clamp(amount, ...this.room()[k]);
  }
}
