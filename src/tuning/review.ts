/** Compares the changes that were reported with what the filter did, so that only real ones are learnt. */
import { entryLabel } from '../filter/coupling-matrix.js';
import { range, sum, sumOfSquares } from '../numeric/arrays.js';
import { changeOf, type Change } from './knobs.js';
import { changedRows, scatterBetween, type Reading } from './reading.js';
import { pullSigma, type Lesson, type Sensitivity } from './sensitivity.js';

export interface Review {
  readonly lesson: Lesson | null;
  /** What was done, as far as can be told. It keeps track of where each knob stands in its range. */
  readonly made: Change[];
  /** Knobs that did not do what was reported. */
  readonly doubted: string[];
  readonly notes: string[];
}

/** A slope that is known to this share has a sure sign. */
const SURE_SLOPE = 0.25;

/** `doubted` are the knobs that surprised before: a knob that goes the other way twice has a wrong curve. */
export function review(
  sensitivity: Sensitivity,
  before: Reading,
  after: Reading,
  reported: readonly Change[],
  doubted: readonly string[],
): Review {
  const { design, knobs, rows } = sensitivity;
  const seen = after.values.map((value, row) => value - before.values[row]);
  const claims = knobs.map(({ name }) => changeOf(reported, name));
  const travels = knobs.map((_, k) => sensitivity.travel(k, before.values));
  const label = (row: number): string => entryLabel(design.entries[row], design.order);
  /** How far noise and the other entries' pull can have moved an entry. */
  const slack = (row: number): number =>
    Math.hypot(
      scatterBetween(before, after, row),
      Math.sqrt(
        sumOfSquares(
          range(0, design.designed).map((other) =>
            other === row ? 0 : pullSigma(design.entries[other], design.entries[row]) * seen[other],
          ),
        ),
      ),
    );

  const notes: string[] = [];
  const made: Change[] = [];
  const refused: number[] = [];
  const disturbing = changedRows(before, after).filter(
    (row) =>
      row < design.designed &&
      Math.abs(seen[row]) > Math.max(0.004, 5 * slack(row)) &&
      !rows.some((own, k) => own === row && claims[k] !== 0),
  );
  const unreported = [...disturbing];
  knobs.forEach(({ name }, k) => {
    if (claims[k] === 0) return;
    const row = rows[k];
    const expected = sum(
      travels.map((travel, other) =>
        rows[other] === row && travel ? sensitivity.ownGain(other) * travel.effectOf(claims[other]) : 0,
      ),
    );
    const clear = Math.abs(expected) > 4 * slack(row);
    if (
      travels[k]
        ? clear && Math.abs(seen[row]) < 0.15 * Math.abs(expected)
        : Math.abs(seen[row]) < 4 * scatterBetween(before, after, row)
    ) {
      refused.push(k);
      if (!travels[k]) made.push({ knob: name, change: claims[k] });
      notes.push(
        `${name} was reported as changed, but ${label(row)} did not move. ${travels[k] ? 'The change was not made, or not on this knob' : 'The change was not made, or was too small to see'}; nothing was learnt from it.`,
      );
    } else if (clear && seen[row] * expected < 0 && sensitivity.slopeSigma[k] < SURE_SLOPE && !doubted.includes(name)) {
      refused.push(k);
      disturbing.push(row);
      made.push({ knob: name, change: -claims[k] });
      notes.push(
        `${name} seems to have been changed the wrong way: ${label(row)} moved against the report. Nothing was learnt from it; if it happens again, the knob’s curve is taken to be wrong.`,
      );
    } else made.push({ knob: name, change: claims[k] });
  });
  for (const row of unreported) {
    const k = rows.indexOf(row);
    const change = travels[k]?.changeFor(seen[row] / sensitivity.ownGain(k));
    if (change) made.push({ knob: knobs[k].name, change });
    const guess =
      refused.length > 0 && k >= 0
        ? ` Was ${knobs[k].name} changed instead of ${refused.map((other) => knobs[other].name).join(' or ')}?`
        : '';
    if (reported.length > 0) notes.push(`No change was reported for ${label(row)}, but it moved.${guess}`);
  }

  const changes = knobs.flatMap(({ name }, k) =>
    claims[k] !== 0 && !refused.includes(k) ? [{ knob: name, change: claims[k] }] : [],
  );
  const disturbed = (row: number): boolean =>
    disturbing.some((other) => other === row || pullSigma(design.entries[other], design.entries[row]) > 0.05);
  const sigma = seen.map((_, row) => (disturbed(row) ? null : scatterBetween(before, after, row)));
  // A megahertz is a megahertz: without real knobs there is no slope to learn.
  const teaches = changes.length > 0 && design.knobs.length > 0;
  return {
    lesson: teaches ? { changes, before: before.values, after: after.values, sigma } : null,
    made,
    doubted: refused.map((k) => knobs[k].name),
    notes,
  };
}
