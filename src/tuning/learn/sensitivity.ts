/**
 * How each knob moves each entry, as a function of the lessons. A knob's curve turns a change into an effect u on its own
 * entry, and all entries then move by G·u. The curve is the design's or a straight one, times a gain that may grow or fall
 * with the entry. It is learnt against the entry and not against the setting, which differs from unit to unit.
 */
import { isResonator } from '../../circuit/coupling-matrix.js';
import type { Design, Knob } from '../../design/design.js';
import { knobsOf, localCurve, rowOf, straightCurve, type LocalCurve } from '../../design/knobs.js';
import { clamp, largest, mean, median, range, sum } from '../../numeric/arrays.js';
import { changeOf } from '../changes.js';
import { Account, BEND, gainAt, mixed, PULLS, type Normal, type Sight, type Slip } from './account.js';
import { expectationOf, type Expectation, type Unknown } from './expectations.js';
import { priorOf, testimonyOf, Ways, type Testimony } from './kinship.js';
import { HANDS, type Lesson } from './lesson.js';
import { ownEffects, SMEAR, type Pulls } from './own-effects.js';

/** How a move may differ from its curve: the chance that it goes the other way, and the logarithm of its size. */
export interface Vagueness {
  readonly wrongWay: number;
  readonly bias: number;
  readonly sigma: number;
}

/** A knob is known if it is no vaguer than this. Else its next move is a probe. */
const KNOWN = { wrongWay: 0.04, sigma: 0.45 };
/** Each time through the lessons, the knobs have more of each other's word, and their pulls are better known. */
const PASSES = 3;
/** Beyond where its slope has changed by this factor, a learnt curve goes on straight. */
const MOST_BEND = 4;
/** A step that is this many times its scatter gives a first idea of a slope. */
const CLEAR_STEP = 4;
const NOTHING: Unknown = { mean: 0, own: 0 };

/** The account of an entry, with its own knob if it has one, and the others that pull it. */
interface Track {
  readonly row: number;
  readonly k: number | null;
  readonly pullers: readonly number[];
  readonly unknowns: readonly Unknown[];
}

export class Sensitivity {
  readonly knobs: readonly Knob[];
  readonly rows: readonly number[];
  /** G, by entry and then by knob. */
  readonly gain: number[][];
  /** G without its zeros, by knob. */
  readonly links: readonly (readonly { row: number; gain: number }[])[];
  pulls: Pulls;
  readonly #expected: readonly Expectation[];
  /** The knobs' come first, in their order. */
  readonly #tracks: readonly Track[];
  #accounts: readonly Account[] = [];
  /** For each knob: the entry at which its places are counted from, and the travel that they are counted in. */
  readonly #scales: readonly { origin: number; travel: number }[];

  /** `unit` names the unit on the bench, as its lessons do. */
  constructor(
    readonly design: Design,
    readonly lessons: readonly Lesson[],
    readonly unit?: number,
  ) {
    const knobs = (this.knobs = knobsOf(design));
    const rows = (this.rows = knobs.map((knob) => rowOf(design, knob)));
    this.#expected = knobs.map((knob) => expectationOf(design, knob));
    const plain = range(0, design.entries.length).filter((row) => !rows.includes(row));
    this.#tracks = [...rows.map((row, k) => this.#trackOf(row, k)), ...plain.map((row) => this.#trackOf(row, null))];
    this.#scales = knobs.map((_, k) => this.#scaleOf(k));
    this.pulls = this.#pullsBy((track, index) => priorOf(this.#tracks[track].unknowns[index], []));
    let testimonies: Testimony[] = [];
    for (let pass = 0; pass < (lessons.length > 0 ? PASSES : 1); pass++) testimonies = this.#learn(testimonies);
    this.gain = this.pulls.on.map((pulls, row) =>
      rows.map((own, k) => (own === row ? 1 : (pulls.find((pull) => pull.k === k)?.mean ?? 0))),
    );
    this.links = knobs.map((_, k) => this.gain.flatMap((gains, row) => (gains[k] ? [{ row, gain: gains[k] }] : [])));
  }

  hasCurve(k: number): boolean {
    return this.#expected[k].kin === null;
  }

  /** As far as it is known, from where the knob's entry is in `values`. */
  curve(k: number, values: readonly number[]): LocalCurve {
    const { base, factor, bend } = this.#shape(k, values);
    const [least, most] = [1 / MOST_BEND, MOST_BEND];
    // The slope is exp(bend·effect) times that at the start, which makes the effect a logarithm of the change.
    const bent = (straight: number): number => {
      const inverse = clamp(1 - bend * straight, least, most);
      return (straight - (1 - inverse) / bend) / inverse - Math.log(inverse) / bend;
    };
    const straightened = (effect: number): number => {
      const inverse = clamp(Math.exp(-bend * effect), least, most);
      return (effect + Math.log(inverse) / bend) * inverse + (1 - inverse) / bend;
    };
    const isStraight = Math.abs(bend) < 1e-6;
    return {
      setting: base.setting,
      effectOf: (change) => (isStraight ? factor * base.effectOf(change) : bent(factor * base.effectOf(change))),
      changeFor: (effect) => base.changeFor((isStraight ? effect : straightened(effect)) / factor),
    };
  }

  /** The true slope over the design's curve's, near `values`. */
  gainOf(k: number, values: readonly number[]): number {
    return this.#shape(k, values).factor;
  }

  /** Of a move with this effect, apart from the hand's error. */
  vagueness(k: number, values: readonly number[], effect = 0): Vagueness {
    const { stories } = this.#accounts[k];
    const place = this.#placeOf(k, values[this.rows[k]] + effect / 2);
    const gain = mixed(stories, (story) => gainAt(story, place));
    const against = stories.filter(({ way }) => way !== stories[0].way && !this.hasCurve(k));
    return {
      wrongWay: sum(against.map(({ logWeight }) => Math.exp(logWeight))),
      bias: gain.mean - gainAt(stories[0], place).mean,
      sigma: Math.sqrt(gain.variance),
    };
  }

  isKnown(k: number, values: readonly number[]): boolean {
    const { wrongWay, sigma } = this.vagueness(k, values);
    return this.hasCurve(k) || (wrongWay < KNOWN.wrongWay && sigma < KNOWN.sigma);
  }

  /** Whether the knob goes against its curve on this unit. */
  isContrary(k: number): boolean {
    return this.hasCurve(k) && this.#accounts[k].stories[0].way < 0;
  }

  /** What a reported move of this unit most likely was, and the chance of that. */
  slipIn(lesson: Lesson, k: number): { slip: Slip; chance: number } {
    return this.#accounts[k].slipIn(this.lessons.indexOf(lesson)) ?? { slip: 'as told', chance: 1 };
  }

  /**
   * The sign of a change that turns a screw in. With a curve, that lowers a resonator, and a coupling's screw is counted as the
   * resonators' are. Without one it is positive, unless the lessons were counted otherwise.
   */
  inward(k: number): number {
    const { knobs, design } = this;
    const values = design.entries.map(([i, j]) => design.target[i][j]);
    const counted = this.hasCurve(k) ? undefined : this.lessons.length === 0 ? 1 : this.lessons.at(-1)!.inward;
    const like = knobs.flatMap(({ entry, unit }, other) =>
      isResonator(entry) &&
      unit === knobs[k].unit &&
      (other === k || !(this.hasCurve(k) && isResonator(knobs[k].entry)))
        ? [Math.sign(this.curve(other, values).effectOf(1e-3))]
        : [],
    );
    return counted ?? (Math.sign(sum(like)) || 1);
  }

  /** The entries after the effects `u`, one for each knob. */
  moved(values: readonly number[], u: ArrayLike<number>): number[] {
    const moved = values.slice();
    for (let k = 0; k < u.length; k++)
      if (u[k] !== 0) for (const { row, gain } of this.links[k]) moved[row] += gain * u[k];
    return moved;
  }

  /** The knobs that a lesson reports. */
  reportedIn({ changes }: Pick<Lesson, 'changes'>): number[] {
    return range(0, this.knobs.length).filter((k) => changeOf(changes, this.knobs[k].name) !== 0);
  }

  #base(k: number, value: number): LocalCurve {
    const knob = this.knobs[k];
    const [curve, own] = [localCurve(this.design, knob, value), knob.pulls?.[this.rows[k]] ?? 1];
    if (!curve) return straightCurve(this.#expected[k].pitch);
    return {
      ...curve,
      effectOf: (change) => own * curve.effectOf(change),
      changeFor: (effect) => curve.changeFor(effect / own),
    };
  }

  #shape(k: number, values: readonly number[]): { base: LocalCurve; factor: number; bend: number } {
    const [value, [story]] = [values[this.rows[k]], this.#accounts[k].stories];
    return {
      base: this.#base(k, value),
      factor: (this.hasCurve(k) ? 1 : story.way) * Math.exp(gainAt(story, this.#placeOf(k, value)).mean),
      bend: story.mean[BEND] / this.#scales[k].travel,
    };
  }

  #placeOf(k: number, value: number): number {
    return (value - this.#scales[k].origin) / this.#scales[k].travel;
  }

  /** Like knobs are compared where they were first seen, since that is where their slopes are known. */
  #scaleOf(k: number): { origin: number; travel: number } {
    const { design, rows, knobs, lessons } = this;
    const own = this.#expected[k];
    const like = range(0, knobs.length).filter((other) => own.kin !== null && this.#expected[other].kin === own.kin);
    const targetOf = (other: number): number => design.target[knobs[other].entry[0]][knobs[other].entry[1]];
    const gains = lessons.flatMap(({ changes, before, after, sigma }) =>
      like.flatMap((other) => {
        const [change, step] = [changeOf(changes, knobs[other].name), after[rows[other]] - before[rows[other]]];
        const isClear = change !== 0 && Math.abs(step) > CLEAR_STEP * (sigma[rows[other]] ?? Infinity);
        return isClear ? [Math.abs(step / change / this.#expected[other].pitch)] : [];
      }),
    );
    const travelOf = (other: number): number =>
      this.#expected[other].inward * this.#expected[other].travel(gains.length > 0 ? clamp(median(gains), 0.1, 10) : 1);
    const places =
      lessons.length > 0
        ? like.map((other) => (lessons[0].before[rows[other]] - targetOf(other)) / travelOf(other))
        : [];
    return { origin: targetOf(k) + (places.length > 0 ? mean(places) * travelOf(k) : 0), travel: travelOf(k) };
  }

  #trackOf(row: number, k: number | null): Track {
    const pullers = range(0, this.knobs.length).filter((other) => this.#expected[other].pulls.has(row));
    const { gain, bend } = k === null ? { gain: NOTHING, bend: NOTHING } : this.#expected[k];
    const pulls = pullers.map((other) => this.#expected[other].pulls.get(row)!);
    return { row, k, pullers, unknowns: [gain, NOTHING, bend, ...pulls] };
  }

  #pullsBy(belief: (track: number, index: number) => Normal): Pulls {
    const on = this.design.entries.map((_, row) => {
      const track = this.#tracks.findIndex((each) => each.row === row);
      return this.#tracks[track].pullers.map((k, index) => ({ k, ...belief(track, PULLS + index) }));
    });
    return { rows: this.rows, on };
  }

  /** Goes through the lessons once, unit by unit. Gives what each knob's own lessons said. */
  #learn(testimonies: readonly Testimony[]): Testimony[] {
    const { lessons, knobs, unit } = this;
    const priors = this.#tracks.map(({ unknowns }) => unknowns.map((unknown) => priorOf(unknown, testimonies)));
    const accounts = (this.#accounts = priors.map((own) => new Account(own)));
    const kinOf = (k: number): string | number => this.#expected[k].kin ?? k;
    const kins = [...new Set(knobs.map((_, k) => kinOf(k)))].map((kin) => ({
      members: range(0, knobs.length).filter((k) => kinOf(k) === kin),
      ways: new Ways(typeof kin === 'number'),
    }));
    const earlier = new Set(
      lessons.flatMap((lesson) => (unit !== undefined && lesson.unit === unit ? [] : [lesson.unit])),
    );
    for (const name of [...earlier, unit ?? null]) {
      const own = lessons.filter((lesson) => lesson.unit === name);
      accounts.forEach((account, track) => account.beginUnit(track < knobs.length));
      for (const lesson of own) this.#sightsOf(lesson).forEach((sight, track) => sight && accounts[track].see(sight));
      const moved = new Set(own.flatMap((lesson) => this.reportedIn(lesson)));
      for (const { members, ways } of kins)
        ways
          .weigh(
            members.map((k) => accounts[k].wayNats),
            members.some((k) => moved.has(k)),
          )
          .forEach((chance, m) => accounts[members[m]].weighWays(chance));
      for (const account of accounts.slice(knobs.length)) account.weighWays(1);
    }
    this.pulls = this.#pullsBy((track, index) => accounts[track].marginal(index));
    return this.#tracks.flatMap(({ unknowns }, track) =>
      unknowns.flatMap((unknown, index) =>
        unknown.shared ? [testimonyOf(unknown, priors[track][index], accounts[track].marginal(index))] : [],
      ),
    );
  }

  /** For each track. There is none where nothing near moved, or where the entry was moved by a knob that is not the track's. */
  #sightsOf(lesson: Lesson): (Sight | null)[] {
    const { before, after, sigma, changes, vouched, hand = 'person' } = lesson;
    const seen = after.map((value, row) => value - before[row]);
    const reported = this.reportedIn(lesson);
    const effects = ownEffects(this.pulls, {
      seen,
      scatter: lesson.scatter ?? sigma.map((size) => size ?? 0),
      reported,
    });
    const smear = SMEAR * largest(seen.map(Math.abs));
    return this.#tracks.map(({ row, k, pullers }) => {
      const movers = [...effects.keys()].filter((other) => this.rows[other] === row);
      const isMoved = k !== null && reported.includes(k);
      if (
        sigma[row] === null ||
        movers.length > Number(isMoved) ||
        !(isMoved || pullers.some((other) => effects.has(other)))
      )
        return null;
      const blur = this.pulls.on[row].map(
        (pull) => (pull.mean ** 2 + pull.variance) * (effects.get(pull.k)?.variance ?? 0),
      );
      const sight = {
        lesson: this.lessons.indexOf(lesson),
        step: seen[row],
        variance: sigma[row] ** 2 + smear ** 2 + sum(blur),
        pulling: pullers.map((other) => effects.get(other)?.mean ?? 0),
      };
      if (!isMoved) return sight;
      const { name } = this.knobs[k];
      const move = {
        expected: this.#base(k, before[row]).effectOf(changeOf(changes, name)),
        place: this.#placeOf(k, before[row] + seen[row] / 2),
        stride: seen[row] / this.#scales[k].travel,
        handSigma: HANDS[hand].sigma,
        maySlip: HANDS[hand].slips && !vouched?.includes(name),
      };
      return { ...sight, move };
    });
  }
}
