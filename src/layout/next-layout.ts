/** The next board, from a sweep of this one as it was made. */
import { InputError } from '../errors.js';
import { hzAt, resonanceHz } from '../circuit/frequency-map.js';
import { buildOf, isTrusted, type Extraction } from '../extraction/extraction.js';
import { extract } from '../extraction/tracker.js';
import { isComplete, makeOf, withFoundMake, withMake, type Board } from '../design/board.js';
import type { Design } from '../design/design.js';
import { linspace, mean } from '../numeric/arrays.js';
import { has, type Sweep } from '../sweep/sweep.js';
import { fixed } from '../sweep/units.js';
import { readingOf, type Reading } from '../tuning/reading.js';
import { entryErrors } from './entry-errors.js';
import { makeShownBy, onLaminateFor, passbandRatio, type FoundMake } from './laminate.js';
import { corrected, type Layout, type Work } from './lay-out.js';
import { modelled } from './modelled-design.js';
import { builtSweep } from './prediction.js';

const UNDECIDED =
  'Several matrices fit the sweep, and the one nearest the drawing was taken. If the board is far off tune, it may be the wrong one.';
/** As shares of the frequency. The gaps make up for less than the first, and no laminate is off by more than the second. */
const DISPLACEMENT = { least: 0.01, most: 0.14 };
const NAMED_SIGMAS = 2;
/** In Ω. */
const READING_SPAN = 4;

function boardOf({ board }: Design): Board {
  if (isComplete(board)) return board;
  throw new InputError('a sweep can only correct a complete board: give the design that "gaptune layout --out" wrote');
}

/** What a board showed, in words. A cause is named only if it stands out from its doubt. */
function findingsOf(drawn: Board, { permittivity, etchMm, sigma }: FoundMake, ratio: number): string {
  const [percent, moreMm] = [100 * (ratio - 1), etchMm - drawn.etchMm];
  const causes = [
    Math.abs(permittivity - drawn.substrate.permittivity) > NAMED_SIGMAS * sigma.permittivity &&
      `εr is ${fixed(permittivity, 2)} ± ${fixed(Math.max(sigma.permittivity, 0.01), 2)}, not ${drawn.substrate.permittivity}`,
    Math.abs(moreMm) > NAMED_SIGMAS * sigma.etchMm &&
      `each edge is ${moreMm > 0 ? 'over' : 'under'}-etched by ${fixed(Math.abs(moreMm), 3)} ± ${fixed(sigma.etchMm, 3)} mm`,
  ].filter(Boolean);
  return `The board is ${fixed(Math.abs(percent), 1)} % ${percent > 0 ? 'high' : 'low'}. ${causes.length > 0 ? `As the field model sees it, ${causes.join(', and ')}.` : 'Its εr and its etching are as drawn, as far as one board tells.'}`;
}

/** A sweep that `isSolved` by our own model for openEMS says nothing of the laminate, so the design keeps its own. */
function* correctedFrom(design: Design, { shown, asMade }: Seen, isSolved = false): Work<Layout> {
  const drawn = boardOf(design);
  yield 'Finding the laminate and the etching';
  const measured = { values: asMade.values, ...buildOf(asMade, shown) };
  const found = makeShownBy(shown, boardOf(shown), measured);
  const layout = yield* corrected(design, withFoundMake(boardOf(shown), found), shown, measured);
  const findings = [
    findingsOf(drawn, found, placeHz(shown, asMade) / design.centerHz),
    ...(layout.board.sideMm === drawn.sideMm
      ? []
      : [`The loops are resized from ${drawn.sideMm} to ${layout.board.sideMm} mm.`]),
  ];
  const board = isSolved ? { ...withMake(layout.board, makeOf(drawn)), nominal: drawn.nominal } : layout.board;
  return {
    ...layout,
    board: { ...board, revision: (drawn.revision ?? 1) + 1 },
    found: isSolved ? undefined : found,
    findings: findings.join(' '),
    warnings: [...layout.warnings, ...(asMade.rivals.length > 0 ? [UNDECIDED] : [])],
  };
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

/** The resonators tell where a board lies far better than its passband does. */
function placeHz(shown: Design, asMade: Reading): number {
  return resonanceHz(shown, mean(entryErrors(shown, asMade, shown.asDrawn!).slice(0, shown.order)));
}

function centred(design: Design, seen: Seen, sweep: Sweep): Seen {
  const { shown, asMade } = seen;
  const hz = placeHz(shown, asMade);
  return Math.abs(hz / shown.centerHz - 1) < DISPLACEMENT.least / 2
    ? seen
    : (seenAt(hz / design.centerHz, design, sweep) ?? seen);
}

/** Gives the fit, if that cannot be trusted. */
export function layoutAfterSweep(design: Design, sweep: Sweep, isSolved = false): Work<Layout> | Extraction {
  let seen = has(sweep, 'S21') ? seenAt(passbandRatio(design, boardOf(design), sweep), design, sweep) : null;
  if (!seen) {
    const extraction = extract(sweep, design);
    if (!isTrusted(extraction)) return extraction;
    seen = { shown: design, asMade: readingOf(extraction, design) };
  }
  return correctedFrom(design, centred(design, seen, sweep), isSolved);
}

/** From what the station has read of the board. */
export function nextLayout(design: Design, asMade: Reading): Work<Layout> {
  const frequencyHz = linspace(hzAt(design, -READING_SPAN), hzAt(design, READING_SPAN), 601);
  const sweep = builtSweep(design, { values: asMade.values, ...buildOf(asMade, design) }, frequencyHz);
  return correctedFrom(design, centred(design, { shown: design, asMade }, sweep));
}
