/**
 * The simulator's hidden truth for a filter that comes with its screws out. It is a circuit and no coupling matrix: shorted
 * rods, loaded by screws that act as plate capacitors, with loops for the positive couplings and probes for the negative ones.
 */
import { isResonator, type Entry } from '../../src/circuit/coupling-matrix.js';
import { designedEntries, type Design, type Knob } from '../../src/design/design.js';
import { clamp, range } from '../../src/numeric/arrays.js';
import { complex, div, mul, scale, sub, ONE, ZERO, type Complex } from '../../src/numeric/complex.js';
import { Random } from '../../src/numeric/random.js';
import { tabulateSweep, type Sweep } from '../../src/sweep/sweep.js';
import { damagedEntry, damagedLoss, movableKnob, type Damage, type SimulatedFilter } from './filter.js';

const ROD_RADIANS = Math.PI / 3;
const DEFAULT_Q = 2000;
/** A tuned screw is this many turns from touching its rod. Far out, it has raised its resonator by so many bandwidths. */
const SCREW = { clearance: 7, bandwidths: 9 };
/** A coupling's screw gives this share for a turn, grows e-fold in so many turns, and loads its rods by this much of M. */
const COUPLING_SCREW = { share: 0.05, turns: 5, loading: 0.06, out: [0.5, 2.5] } as const;
/** Each screw's pitch is off by up to the first share on every unit, and by up to the second on each. */
const PITCH_SPREAD = { design: 0.2, unit: 0.05 };

const cot = (angle: number): number => 1 / Math.tan(angle);
/** The susceptance slope of a tuned rod. */
const SLOPE = (cot(ROD_RADIANS) + ROD_RADIANS / Math.sin(ROD_RADIANS) ** 2) / 2;

interface Screw {
  readonly knob: Knob;
  readonly pitch: number;
  /** In turns: from where the screw is right, and from where it came. */
  depth: number;
  turned: number;
}

/** The ports' corners of the inverse of an admittance matrix, by elimination. */
function portImpedances(y: Complex[][]): Complex[] {
  const last = y.length - 1;
  let left = range(0, y.length);
  while (left.length > 2) {
    const node = left[1];
    left = left.filter((other) => other !== node);
    const near = left.filter((other) => y[node][other] !== ZERO);
    for (const i of near) for (const j of near) y[i][j] = sub(y[i][j], div(mul(y[i][node], y[node][j]), y[node][node]));
  }
  const determinant = sub(mul(y[0][0], y[last][last]), mul(y[0][last], y[0][last]));
  return [y[last][last], scale(y[0][last], -1), y[0][0]].map((each) => div(each, determinant));
}

export class CavityFilter implements SimulatedFilter {
  readonly canBeDamaged = true;
  readonly #unloadedQ: number[];
  readonly #entries: readonly Entry[];
  readonly #screws: Screw[];

  constructor(
    readonly design: Design,
    seed: number,
    outHz = design.manufacturing.screwsOutHz ?? 0,
  ) {
    const [ofDesign, random] = [new Random(design.order), new Random(seed)];
    const spread = (from: Random, share: number): number => from.uniform(1 - share, 1 + share);
    this.#entries = designedEntries(design);
    this.#unloadedQ = range(0, design.order).map(() => (design.unloadedQ ?? DEFAULT_Q) * spread(random, 0.1));
    this.#screws = design.knobs.map((knob) => {
      const pitch = spread(ofDesign, PITCH_SPREAD.design) * spread(random, PITCH_SPREAD.unit);
      const ratio = 1 + (outHz * spread(random, 0.3)) / design.centerHz;
      const lacking = (cot(ROD_RADIANS) - cot(ROD_RADIANS * ratio) / ratio) / this.#scale / (2 * SCREW.bandwidths);
      const depth = isResonator(knob.entry)
        ? SCREW.clearance * (1 - 1 / Math.max(1 - lacking, 0.1))
        : -random.uniform(...COUPLING_SCREW.out) * Math.sign(outHz);
      return { knob, pitch, depth: depth / pitch, turned: 0 };
    });
  }

  /** A susceptance of this size is 1 in the coupling matrix. */
  get #scale(): number {
    return (SLOPE * this.design.bandwidthHz) / this.design.centerHz;
  }

  change(name: string, amount: number): void {
    const { min, max, value } = movableKnob(this.design, name, amount);
    const screw = this.#screws.find(({ knob }) => knob.name === name)!;
    const step = clamp(screw.turned + amount, min - value, max - value) - screw.turned;
    [screw.depth, screw.turned] = [screw.depth + step, screw.turned + step];
  }

  sweep(frequencyHz: Float64Array, shortedAfter: number | null, damage?: Damage): Sweep {
    const { order, centerHz, bandwidthHz } = this.design;
    const values = this.#screwed().map((value, row) => damagedEntry(value, ...this.#entries[row], damage));
    return tabulateSweep(frequencyHz, (_, hz) => {
      const ratio = hz / centerHz;
      const y = range(0, order + 2).map((i) => range(0, order + 2).map((j) => (i === j ? ONE : ZERO)));
      this.#entries.forEach(([i, j], row) => {
        if (j > (shortedAfter ?? Infinity)) return;
        const rod = (cot(ROD_RADIANS) * ratio - cot(ROD_RADIANS * ratio)) / this.#scale;
        const along = values[row] > 0 ? Math.sin(ROD_RADIANS) / Math.sin(ROD_RADIANS * ratio) : ratio;
        if (i === j)
          y[i][i] = complex(
            damagedLoss(centerHz / bandwidthHz / this.#unloadedQ[i - 1], i, damage),
            rod + values[row] * ratio,
          );
        else y[i][j] = y[j][i] = complex(0, values[row] * along);
      });
      const [z11, z21, z22] = portImpedances(y);
      return { S11: sub(ONE, scale(z11, 2)), S21: scale(z21, 2), S12: scale(z21, 2), S22: sub(ONE, scale(z22, 2)) };
    });
  }

  #screwed(): number[] {
    const values = this.#entries.map(([i, j]) => this.design.target[i][j]);
    for (const { knob, pitch, depth } of this.#screws)
      for (const entry of [knob.entry, ...(knob.twins ?? [])]) {
        const row = this.#entries.findIndex((each) => String(each) === String(entry));
        const turns = Math.min(pitch * depth, SCREW.clearance - 1);
        const reach = COUPLING_SCREW.turns * Math.expm1(turns / COUPLING_SCREW.turns);
        if (isResonator(entry)) values[row] += (2 * SCREW.bandwidths * turns) / (SCREW.clearance - turns);
        else {
          values[row] *= 1 + COUPLING_SCREW.share * reach;
          for (const node of entry)
            if (node > 0 && node <= this.design.order) values[node - 1] += COUPLING_SCREW.loading * reach;
        }
      }
    return values;
  }
}
