/** The simulator's hidden truth for a design with a board: that copper, mis-etched, and solved by the field model. */
import { sweepOf, TERMS, type Condensed, type Conditions } from '../../src/board/condensed.js';
import { FieldModel } from '../../src/board/field-model.js';
import { redrawn, settingsOf } from '../../src/board/redraw.js';
import { conditionsOf } from '../../src/board/validity.js';
import { InputError } from '../../src/errors.js';
import { faultOf, type Board } from '../../src/design/board.js';
import { indexOfEntry, isResonator } from '../../src/circuit/coupling-matrix.js';
import { designedEntries, type Design } from '../../src/design/design.js';
import { rangeMm } from '../../src/design/file/read-knobs.js';
import { clamp } from '../../src/numeric/arrays.js';
import { Random } from '../../src/numeric/random.js';
import type { Sweep } from '../../src/sweep/sweep.js';
import { movableKnob, type SimulatedFilter } from './filter.js';

/** Standard deviations, for a design that gives none: of a board house that allows for its etching. */
const USUAL = { etchMm: 0.004, dimensionMm: 0.003, permittivity: 0.0008 };
/** About this share of the gaps are miscut, by between these shares of the line's width. */
const MISCUT = { share: 0.3, least: 0.15, most: 0.3 };

export class CopperBoard implements SimulatedFilter {
  readonly canBeDamaged = false;
  readonly #drawing: Board;
  readonly #model: FieldModel;
  readonly #conditions: Conditions;
  readonly #settingsMm: number[];
  #circuit: Condensed | null = null;

  constructor(
    readonly design: Design,
    drawing: Board,
    seed: number,
  ) {
    const random = new Random(seed);
    const { etchMm = USUAL.etchMm, dimensionMm = USUAL.dimensionMm, shiftHz } = design.manufacturing;
    const drawn = (sigma: number): number => clamp(random.normal(sigma), -2 * sigma, 2 * sigma);
    const permittivity =
      drawing.substrate.permittivity * (1 + drawn(shiftHz ? (2.4 * shiftHz) / design.centerHz : USUAL.permittivity));
    this.#drawing = {
      ...drawing,
      etchMm: drawing.etchMm + drawn(etchMm),
      substrate: { ...drawing.substrate, permittivity },
    };
    this.#model = new FieldModel(this.#drawing, design.centerHz);
    this.#conditions = conditionsOf(drawing, design);
    const entries = designedEntries(design);
    const surelyMiscut = random.integer(0, design.order - 1);
    this.#settingsMm = settingsOf(drawing, entries).map((mm, row) => {
      const knob = design.knobs.find(({ entry, isOnBoard }) => isOnBoard && String(entry) === String(entries[row]));
      const way = { both: random.choice([-1, 1]), increase: -1, decrease: 1, 'next-board': 0 }[
        knob?.moves ?? 'next-board'
      ];
      const isMiscut = isResonator(entries[row]) && (random.uniform(0, 1) < MISCUT.share || row === surelyMiscut);
      const miscutMm = isMiscut ? way * drawing.lineMm * random.uniform(MISCUT.least, MISCUT.most) : 0;
      return clamp(mm + drawn(dimensionMm) + miscutMm, ...rangeMm(drawing, entries[row]));
    });
  }

  sweep(frequencyHz: Float64Array, shortedAfter: number | null): Sweep {
    this.#circuit ??= this.#model.solve(this.#boardOf(this.#settingsMm), TERMS.whole);
    return sweepOf(this.#circuit, frequencyHz, { ...this.#conditions, shortedAfter });
  }

  change(name: string, amount: number): void {
    const { entry, isOnBoard } = movableKnob(this.design, name, amount);
    if (!isOnBoard)
      throw new InputError(`${name} is no dimension of the board, so the simulated copper does not have it`);
    const row = indexOfEntry(this.design.entries, entry);
    const mm = clamp(this.#settingsMm[row] + amount, ...rangeMm(this.#drawing, entry));
    const fault = faultOf(this.#boardOf(this.#settingsMm.with(row, mm)));
    if (fault) throw new InputError(`${name} cannot move so far: ${fault.cause}`);
    [this.#settingsMm[row], this.#circuit] = [mm, null];
  }

  #boardOf(settingsMm: readonly number[]): Board {
    return redrawn(this.#drawing, designedEntries(this.design), settingsMm);
  }
}
