/** Tells the errors that a whole board shares from those of one gap, and works out the next board. */
import { isResonator } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import { resonanceHz } from '../circuit/frequency-map.js';
import { localCurve, rowOf } from '../design/knobs.js';
import { mean, median, standardDeviation } from '../numeric/arrays.js';
import type { Reading } from './reading.js';
import type { Sensitivity } from './learn/sensitivity.js';

export interface NextDimension {
  readonly knob: string;
  readonly unit: string;
  readonly drawn: number;
  /** How much too large the dimension acts: the part that the whole board shares, and the rest. */
  readonly boardWide: number;
  readonly local: number;
  /** What to draw if both parts repeat. If the local one is chance, draw `drawn − boardWide`. */
  readonly next: number;
  readonly outsideRange: boolean;
}

export interface BoardErrors {
  /** Per edge. Null if the spacings do not agree on one, or the design has too few to tell. */
  readonly overEtchMm: number | null;
  /** What all resonators share beyond the etching, as from the substrate. */
  readonly commonShiftHz: number | null;
  readonly nextBoard: NextDimension[];
}

/**
 * The value that all share, if they do: it has to stand clear of their scatter, and of what a single one could cause.
 */
function shared(values: readonly number[], sigma: readonly number[]): number | null {
  if (values.length < 3) return null;
  const middle = median(values);
  const error = Math.max(standardDeviation(values), median(sigma)) / Math.sqrt(values.length);
  const agreeing = values.filter((value) => value / middle > 0.25).length;
  return Math.abs(mean(values)) > 2.5 * error && agreeing >= 0.7 * values.length ? (middle + mean(values)) / 2 : null;
}

const rounded = (value: number): number => Number(value.toFixed(4)) + 0;

/** `asMade` is the unit's first reading, before anything was changed. */
export function boardErrors(
  design: Design,
  goal: readonly number[],
  asMade: Reading,
  sensitivity: Sensitivity,
): BoardErrors {
  const { values, sigma } = asMade;
  const disputed = (asMade.ambiguity?.withheld.length ?? 0) > 0;
  const dimensions = (disputed ? [] : design.knobs).flatMap((knob, k) => {
    const row = rowOf(design, knob);
    const curve = localCurve(design, knob, goal[row]);
    if (!curve || design.knobs.findIndex((other) => other.curve && rowOf(design, other) === row) !== k) return [];
    const offsetOf = (effect: number): number =>
      curve.changeFor(effect / (sensitivity.gainOf(k, goal) * (knob.pulls?.[row] ?? 1)));
    return [
      { knob, row, curve, offsetOf, offset: offsetOf(values[row] - goal[row]), sigma: Math.abs(offsetOf(sigma[row])) },
    ];
  });
  const spacings = dimensions.filter(({ knob }) => knob.unit === 'mm' && !isResonator(knob.entry));
  const widening = shared(
    spacings.map(({ offset }) => offset),
    spacings.map((spacing) => spacing.sigma),
  );

  // Etching widens the gaps as it does the spacings. Whatever else the resonators share is the substrate's.
  const etched = (row: number): number =>
    goal[row] +
    (dimensions.find((each) => each.row === row && each.knob.unit === 'mm')?.curve.effectOf(widening ?? 0) ?? 0);
  const shifts = values
    .slice(0, disputed ? 0 : design.order)
    .map((value, row) => resonanceHz(design, value) - resonanceHz(design, etched(row)));
  const commonShiftHz = shared(
    shifts,
    sigma.slice(0, design.order).map((size) => (size * design.bandwidthHz) / 2),
  );

  // A board's next drawing is worked out as a whole, by the field model.
  const nextBoard = (design.asDrawn ? [] : dimensions).map(
    ({ knob, offset, offsetOf, sigma: uncertainty }): NextDimension => {
      const shift = isResonator(knob.entry) ? offsetOf((-2 * (commonShiftHz ?? 0)) / design.bandwidthHz) : 0;
      const boardWide = rounded((knob.unit === 'mm' ? (widening ?? 0) : 0) + shift);
      const local = Math.abs(offset - boardWide) > 2 * uncertainty ? rounded(offset - boardWide) : 0;
      const next = rounded(knob.value - boardWide - local);
      return {
        knob: knob.name,
        unit: knob.unit,
        drawn: knob.value,
        boardWide,
        local,
        next,
        outsideRange: next < knob.min || next > knob.max,
      };
    },
  );
  return { overEtchMm: widening && rounded(widening / 2), commonShiftHz, nextBoard };
}
