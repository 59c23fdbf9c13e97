/** What is expected of a knob before it has been moved, from its curve or else from its unit and the physics. */
import { indexOfEntry, isResonator, type Entry } from '../../circuit/coupling-matrix.js';
import type { Design, Knob } from '../../design/design.js';
import { range } from '../../numeric/arrays.js';
import { isScrew } from '../changes.js';

/** A number to be learnt. Knobs of one `kin` have a part of it in common, once it is multiplied by `sign`. */
export interface Unknown {
  readonly mean: number;
  readonly own: number;
  readonly shared?: { readonly kin: string; readonly sigma: number; readonly sign: number };
}

export interface Expectation {
  /** Names the knobs that are built alike. Null for one with a curve. */
  readonly kin: string | null;
  /** The sign of its entry's change as a screw goes in: that lowers a resonator, and strengthens a coupling. */
  readonly inward: number;
  /** The entry's change for one of the knob's units, if it has no curve. */
  readonly pitch: number;
  /** The logarithm of the true slope over the expected one. */
  readonly gain: Unknown;
  /** How much that grows over the `travel`, inward. */
  readonly bend: Unknown;
  /** A change of the entry, for a knob whose slope is this many times the expected one. */
  travel(gain: number): number;
  /** By entry: how far that moves, as a share of the knob's own. */
  readonly pulls: ReadonlyMap<number, Unknown>;
}

/** A curve's slope holds to this share, and its shape to the second. */
const CURVE = { gain: 0.2, bend: 0.08 };
/** Without a curve, a kind of knob is known to a factor of three, and its members differ by the second figure. */
const PITCH = { shared: 1.2, own: 0.25 };
/** A turn moves a resonator by about this share of its frequency, and a coupling by 6 %. Other knobs do that in an eighth of their range. */
const PER_TURN = { resonator: 0.012, coupling: 0.06, turnsInRange: 8 };
/** A resonator is half a wavelength long. A coupling changes by its own size over about this share of a wavelength. */
const COUPLING_REACH = 1 / 30;
/** A screw bites harder as it goes in: by this much, in the logarithm, over so many turns. */
const SCREW_BEND = { mean: 0.6, shared: 0.7, own: 0.2, turns: 4 };
/** A coupling falls off exponentially with a dimension, so its slope follows its size. A resonator's may bend either way. */
const DIMENSION_BEND = { coupling: 0.7, shared: 0.6, own: 0.3, shareOfFrequency: 0.1 };
/** As shares of a knob's own effect. The curves of a board come with small pulls. */
const PULL = { alike: 0.02, ofGap: 0.06, ofSpacing: 0.15, ofTwin: 0.15 };
/** A coupling's screw or iris loads its resonators, often by more than it moves the coupling. A port's does most. */
const LOADING = { shared: 1, own: 0.3, atPort: 3 };
/** A coupling below this is reckoned with as if it were this large. */
const WEAKEST_COUPLING = 0.05;

const MM_IN: Readonly<Record<string, number>> = { m: 1e3, cm: 10, mm: 1, um: 1e-3, µm: 1e-3, mil: 0.0254, in: 25.4 };
const LIGHT_MM_PER_SECOND = 2.998e11;

const sizeOf = ({ target }: Design, [i, j]: Entry): number => Math.max(Math.abs(target[i][j]), WEAKEST_COUPLING);
const inwardOf = ({ target }: Design, [i, j]: Entry): number => (i !== j && target[i][j] < 0 ? -1 : 1);
const entriesOf = ({ entry, twins = [] }: Knob): Entry[] => [entry, ...twins];

/** How far a knob with a curve on `from` may move the entry `to`, as a share of its own effect. */
function pullSigma(from: Entry, to: Entry): number {
  if (!from.some((node) => to.includes(node)))
    return isResonator(from) && isResonator(to) && Math.abs(from[0] - to[0]) === 1 ? PULL.alike : 0;
  return isResonator(from) === isResonator(to) ? PULL.alike : isResonator(from) ? PULL.ofGap : PULL.ofSpacing;
}

function pullOn(design: Design, knob: Knob, from: Entry, to: Entry, kin: string | null): Unknown | null {
  const own = pullSigma(from, to);
  if (own === 0) return null;
  if (kin === null || isResonator(from) === isResonator(to)) return { mean: 0, own };
  if (isResonator(from)) {
    // A resonator that moves takes its couplings along, by about its own share of the frequency.
    const sigma = Math.max(PULL.alike, design.bandwidthHz / design.centerHz) * sizeOf(design, to);
    const sign = inwardOf(design, to);
    return { mean: 0, own: isScrew(knob) ? sigma / 2 : own, shared: { kin: `${kin} pull`, sigma, sign } };
  }
  if (from.some((node) => node === 0 || node > design.order)) return { mean: 0, own: LOADING.atPort };
  return {
    mean: 0,
    own: LOADING.own,
    shared: { kin: `${kin} pull`, sigma: LOADING.shared, sign: inwardOf(design, from) },
  };
}

function pullsOf(design: Design, knob: Knob, kin: string | null): Map<number, Unknown> {
  const ownRow = indexOfEntry(design.entries, knob.entry);
  const pulls = new Map<number, Unknown>();
  for (const row of range(0, design.entries.length).filter((each) => each !== ownRow)) {
    const to = design.entries[row];
    const found =
      row < design.designed ? entriesOf(knob).flatMap((from) => pullOn(design, knob, from, to, kin) ?? []) : [];
    const drawn = (knob.pulls?.[row] ?? 0) / (knob.pulls?.[ownRow] ?? 1);
    if (knob.twins?.some((twin) => String(twin) === String(to)))
      pulls.set(row, { mean: inwardOf(design, to) * inwardOf(design, knob.entry), own: PULL.ofTwin });
    else if (found.length > 1)
      pulls.set(row, {
        mean: drawn,
        own: Math.hypot(...found.flatMap(({ own, shared }) => [own, shared?.sigma ?? 0])),
      });
    else if (found.length > 0 || drawn !== 0) pulls.set(row, { own: 0, ...found.at(0), mean: drawn });
  }
  return pulls;
}

export function expectationOf(design: Design, knob: Knob): Expectation {
  const tunesResonator = isResonator(knob.entry);
  const [size, inward] = [sizeOf(design, knob.entry), inwardOf(design, knob.entry)];
  if (design.knobs.length === 0 || knob.curve)
    return {
      kin: null,
      inward,
      pitch: inward,
      gain: { mean: 0, own: design.knobs.length > 0 ? CURVE.gain : PULL.alike },
      bend: { mean: 0, own: design.knobs.length > 0 ? CURVE.bend : PULL.alike },
      travel: () => (tunesResonator ? 0.5 : 0.3 * size),
      pulls: pullsOf(design, knob, null),
    };

  const kin = `${tunesResonator ? 'resonator' : 'coupling'} ${knob.unit}`;
  const unknown = (what: string, mean: number, { shared, own }: { shared: number; own: number }): Unknown => ({
    mean,
    own,
    shared: { kin: `${kin} ${what}`, sigma: shared, sign: 1 },
  });
  const perShareOfFrequency = (2 * design.centerHz) / design.bandwidthHz;
  const common = { kin, inward, gain: unknown('gain', 0, PITCH), pulls: pullsOf(design, knob, kin) };
  if (Object.hasOwn(MM_IN, knob.unit)) {
    const wavelengths = (MM_IN[knob.unit] * design.centerHz) / LIGHT_MM_PER_SECOND;
    return {
      ...common,
      pitch: inward * wavelengths * (tunesResonator ? 2 * perShareOfFrequency : size / COUPLING_REACH),
      bend: unknown('bend', tunesResonator ? 0 : DIMENSION_BEND.coupling, DIMENSION_BEND),
      travel: () => (tunesResonator ? DIMENSION_BEND.shareOfFrequency * perShareOfFrequency : size),
    };
  }
  const span = knob.max - knob.min;
  const turn = isScrew(knob)
    ? /^turn/i.test(knob.unit)
      ? 1
      : 360
    : span > 0 && span < 1e6
      ? span / PER_TURN.turnsInRange
      : 1;
  const perTurn = tunesResonator ? PER_TURN.resonator * perShareOfFrequency : PER_TURN.coupling * size;
  return {
    ...common,
    pitch: (inward * perTurn) / turn,
    bend: unknown('bend', isScrew(knob) ? SCREW_BEND.mean : 0, SCREW_BEND),
    // A coupling's first steps are buried in its resonators' pulls. If they made its travel short, its bend would be carried much too far.
    travel: (gain) => SCREW_BEND.turns * perTurn * (tunesResonator ? gain : Math.max(1, gain)),
  };
}

const pullSigmas = new WeakMap<Knob, number[]>();

/** By entry: how far a knob that has not been tried may pull it, as a share of its own effect. */
export function pullSigmasOf(design: Design, knob: Knob): readonly number[] {
  if (!pullSigmas.has(knob)) {
    const { pulls } = expectationOf(design, knob);
    const sigmaOf = ({ mean, own, shared }: Unknown): number =>
      Math.hypot(knob.pulls ? 0 : mean, own, shared?.sigma ?? 0);
    pullSigmas.set(
      knob,
      design.entries.map((_, row) => sigmaOf(pulls.get(row) ?? { mean: 0, own: 0 })),
    );
  }
  return pullSigmas.get(knob)!;
}
