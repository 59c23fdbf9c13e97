/** Compares the changes that were reported with what the filter did, so that only real ones are learnt. */
import { entryLabel } from '../circuit/coupling-matrix.js';
import { range, sum, sumOfSquares } from '../numeric/arrays.js';
import { significant } from '../sweep/units.js';
import { changeOf, type Change } from './changes.js';
import type { MadeMove } from './made-moves.js';
import { changedRows, scatterBetween, type Reading } from './reading.js';
import { HAND_SIGMA, pullSigma, type Observation, type Sensitivity } from './sensitivity.js';

export interface Review {
  readonly observation: Observation;
  /** What was done, as far as can be told. */
  readonly moves: Pick<MadeMove, 'knob' | 'change' | 'reported'>[];
  /** Knobs that did not do what was reported, and those of them that went the other way. */
  readonly doubted: string[];
  readonly reversed: string[];
  readonly notes: string[];
}

/** A screw's slope that is known to this share has a sure sign. */
const SURE_SLOPE = 0.25;
/** As shares of the expected effect. Below the first, nothing was done; below the second, only a part. */
const NOT_MADE = 0.15;
const PARTLY_MADE = 0.62;
/** No curve is too flat by this factor, so more was done than was reported. */
const OVERDONE = 1.8;
/** A knob that is weak or strong after this many doubts in a row is so by nature. */
const MOST_DOUBTS = 2;
/** An entry that moves by less than this with no report may only have settled elsewhere among its strays. */
const LEAST_UNREPORTED = { bare: 0.004, parasitic: 0.03 };

type Slip = 'not made' | 'reversed' | 'partly made' | 'overdone';

/** `doubted` has a knob's name once for each of its last reports that was not believed. */
export function review(
  sensitivity: Sensitivity,
  before: Reading,
  after: Reading,
  reported: readonly Change[],
  doubted: readonly string[],
): Review {
  const { design, knobs, rows } = sensitivity;
  const seen = after.values.map((value, row) => value - before.values[row]);
  const scatter = seen.map((_, row) => scatterBetween(before, after, row));
  const claims = knobs.map(({ name }) => changeOf(reported, name));
  const curves = knobs.map((_, k) => sensitivity.curve(k, before.values));
  const label = (row: number): string => entryLabel(design.entries[row], design.order);
  /** How far noise and the other entries' pull can have moved an entry. */
  const slack = (row: number): number =>
    Math.hypot(
      scatter[row],
      Math.sqrt(
        sumOfSquares(
          range(0, design.designed).map((other) =>
            other === row ? 0 : pullSigma(design.entries[other], design.entries[row]) * seen[other],
          ),
        ),
      ),
    );
  const shownBy = (k: number): number =>
    significant(curves[k]?.changeFor(seen[rows[k]] / sensitivity.ownGain(k)) ?? 0, 2);

  const slipOf = (k: number): Slip | null => {
    const row = rows[k];
    if (!sensitivity.isTried(k)) return Math.abs(seen[row]) < 4 * scatter[row] ? 'not made' : null;
    const expected = sum(
      curves.map((curve, other) =>
        rows[other] === row && curve ? sensitivity.ownGain(other) * curve.effectOf(claims[other]) : 0,
      ),
    );
    const [share, error] = [seen[row] / expected, (2 * slack(row)) / Math.abs(expected)];
    const doubts = doubted.filter((name) => name === knobs[k].name).length;
    if (!(error < 0.5)) return null;
    if (Math.abs(share) < NOT_MADE) return 'not made';
    const isSure = sensitivity.hasCurve(k) || sensitivity.slopeSigma[k] < SURE_SLOPE;
    if (share < 0) return sensitivity.hasCurve(k) || (isSure && doubts === 0) ? 'reversed' : null;
    if (!isSure || doubts >= MOST_DOUBTS) return null;
    const spread = sensitivity.hasCurve(k) ? error : Math.hypot(error, 2 * sensitivity.slopeSigma[k], 2 * HAND_SIGMA);
    if (share < Math.min(PARTLY_MADE, 1 - spread)) return 'partly made';
    const gain = sensitivity.hasCurve(k) ? share * sensitivity.ownGain(k) : share;
    return doubts === 0 && gain > OVERDONE && share > 1.3 + error ? 'overdone' : null;
  };

  const slips = knobs.map((_, k) => (claims[k] === 0 ? null : slipOf(k)));
  const notes = knobs.flatMap(({ name, unit }, k) => {
    if (!slips[k]) return [];
    const shown = `the sweep shows ${shownBy(k)} ${unit}, not ${claims[k]} ${unit}`;
    const text = {
      'not made': `was reported as changed, but ${label(rows[k])} did not move. The change was not made, or ${curves[k] ? 'not on this knob' : 'was too small to see'}`,
      reversed: `seems to have been changed the wrong way: ${shown}`,
      'partly made': `seems to have been changed only in part: ${shown}`,
      overdone: `seems to have been changed too far: ${shown}`,
    }[slips[k]];
    return [`${name} ${text}. Nothing was learnt from it.`];
  });
  const moves: Review['moves'] = knobs.flatMap(({ name }, k) =>
    claims[k] === 0
      ? []
      : [
          {
            knob: name,
            reported: claims[k],
            change: !slips[k] || !curves[k] ? claims[k] : slips[k] === 'not made' ? 0 : shownBy(k),
          },
        ],
  );

  const least = LEAST_UNREPORTED[after.parasitics.strays ? 'parasitic' : 'bare'];
  const unreported = changedRows(before, after).filter(
    (row) =>
      row < design.designed &&
      Math.abs(seen[row]) > Math.max(least, 5 * slack(row)) &&
      !rows.some((own, k) => own === row && claims[k] !== 0),
  );
  const unmade = knobs.filter((_, k) => slips[k] === 'not made').map(({ name }) => name);
  for (const row of unreported) {
    const k = rows.indexOf(row);
    if (k >= 0 && shownBy(k) !== 0) moves.push({ knob: knobs[k].name, reported: null, change: shownBy(k) });
    const guess = unmade.length > 0 && k >= 0 ? ` Was ${knobs[k].name} changed instead of ${unmade.join(' or ')}?` : '';
    if (reported.length > 0) notes.push(`No change was reported for ${label(row)}, but it moved.${guess}`);
  }

  const disturbing = [...unreported, ...rows.filter((_, k) => slips[k] && slips[k] !== 'not made')];
  const isDisturbed = (row: number): boolean =>
    disturbing.some((other) => other === row || pullSigma(design.entries[other], design.entries[row]) > 0.05);
  const names = (test: (slip: Slip | null) => boolean): string[] =>
    knobs.filter((_, k) => test(slips[k])).map(({ name }) => name);
  return {
    observation: {
      changes: knobs.flatMap(({ name }, k) =>
        claims[k] !== 0 && !slips[k] ? [{ knob: name, change: claims[k] }] : [],
      ),
      before: before.values,
      after: after.values,
      sigma: scatter.map((size, row) => (isDisturbed(row) ? null : size)),
      scatter,
    },
    moves,
    doubted: names((slip) => slip !== null),
    reversed: names((slip) => slip === 'reversed'),
    notes,
  };
}
