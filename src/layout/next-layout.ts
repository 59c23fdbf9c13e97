/** The next board, from a sweep of this one as it was made. */
import { InputError } from '../errors.js';
import { hzAt, omegaAt, resonanceHz } from '../circuit/frequency-map.js';
import { valuesAt } from '../circuit/coupling-matrix.js';
import { responseModelOf } from '../circuit/response.js';
import { buildOf, isTrusted, type Extraction } from '../extraction/extraction.js';
import { extract } from '../extraction/tracker.js';
import { isComplete, type Board } from '../design/board.js';
import type { Design } from '../design/design.js';
import { linspace, mean, range } from '../numeric/arrays.js';
import { has, makeSweep, type Sweep } from '../sweep/sweep.js';
import { fixed, significant } from '../sweep/units.js';
import { readingOf, type Reading } from '../tuning/reading.js';
import { onLaminateFor, passbandRatio } from './laminate.js';
import { corrected, type Layout, type Work } from './lay-out.js';
import { modelled } from './modelled-design.js';

const UNDECIDED =
  'Several matrices fit the sweep, and the one nearest the drawing was taken. If the board is far off tune, it may be the wrong one.';
/** As shares of the frequency. The gaps make up for less than the first, and no laminate is off by more than the second. */
const DISPLACEMENT = { least: 0.01, most: 0.14 };
/** In Ω. */
const READING_SPAN = 4;

function boardOf({ board }: Design): Board {
  if (isComplete(board)) return board;
  throw new InputError('a sweep can only correct a complete board: give the design that "gaptune layout --out" wrote');
}

function* correctedFrom(design: Design, { shown, asMade }: Seen): Work<Layout> {
  const [drawn, found] = [design, shown].map(boardOf);
  const layout = yield* corrected(design, found, shown, { values: asMade.values, ...buildOf(asMade, shown) });
  const percent = 100 * (shown.centerHz / design.centerHz - 1);
  const cause = `The board is ${fixed(Math.abs(percent), 1)} % ${percent > 0 ? 'high' : 'low'}, as if εr were ${significant(found.substrate.permittivity, 3)}, not ${drawn.substrate.permittivity}. The loops are resized from ${drawn.sideMm} to ${layout.board.sideMm} mm, and the design now has that εr.`;
  const warnings = [
    ...(shown === design ? [] : [cause]),
    ...layout.warnings,
    ...(asMade.rivals.length > 0 ? [UNDECIDED] : []),
  ];
  return { ...layout, warnings };
}

/** A board's fit, and the design as the board met it. */
interface Seen {
  readonly shown: Design;
  readonly asMade: Reading;
}

/** As if the board had been designed for `ratio` times the frequency, on a laminate to suit. Null if that is near, or gives no fit. */
function seenAt(ratio: number, design: Design, sweep: Sweep): Seen | null {
  if (!(Math.abs(ratio - 1) > DISPLACEMENT.least && Math.abs(ratio - 1) < DISPLACEMENT.most)) return null;
  const board = onLaminateFor(ratio, boardOf(design), design.centerHz);
  const moved = { centerHz: ratio * design.centerHz, bandwidthHz: ratio * design.bandwidthHz };
  const shown = modelled({ ...design, ...moved, board, knobs: [], asDrawn: undefined });
  const extraction = extract(sweep, shown);
  return isTrusted(extraction) ? { shown, asMade: readingOf(extraction, shown) } : null;
}

/** The sum of the resonators' entries tells where a board lies far better than its passband does. */
function centred(design: Design, seen: Seen, sweep: Sweep): Seen {
  const { shown, asMade } = seen;
  const drawn = shown.asDrawn?.values ?? valuesAt(shown.target, shown.entries);
  const hz = resonanceHz(shown, mean(range(0, design.order).map((k) => asMade.values[k] - drawn[k])));
  return Math.abs(hz / shown.centerHz - 1) < DISPLACEMENT.least / 2
    ? seen
    : (seenAt(hz / design.centerHz, design, sweep) ?? seen);
}

/** Gives the fit, if that cannot be trusted. */
export function layoutAfterSweep(design: Design, sweep: Sweep): Work<Layout> | Extraction {
  let seen = has(sweep, 'S21') ? seenAt(passbandRatio(design, boardOf(design), sweep), design, sweep) : null;
  if (!seen) {
    const extraction = extract(sweep, design);
    if (!isTrusted(extraction)) return extraction;
    seen = { shown: design, asMade: readingOf(extraction, design) };
  }
  return correctedFrom(design, centred(design, seen, sweep));
}

/** From what the station has read of the board. */
export function nextLayout(design: Design, asMade: Reading): Work<Layout> {
  const frequencyHz = linspace(hzAt(design, -READING_SPAN), hzAt(design, READING_SPAN), 601);
  const omega = frequencyHz.map((hz) => omegaAt(design, hz));
  const [S11, S21, S22] = responseModelOf(design).evaluate(asMade.values, buildOf(asMade, design), omega);
  const sweep = makeSweep(frequencyHz, { S11, S21, S12: S21, S22 });
  const referenceOhm = [design.impedanceOhm, design.impedanceOhm] as const;
  return correctedFrom(design, centred(design, { shown: design, asMade }, { ...sweep, referenceOhm }));
}
