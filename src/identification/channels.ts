/**
 * A multiplexer's design from its sweep. Each channel has the band where it passes, the resonances that lie there, and the nulls of its
 * transmission. The whole is then fitted, to choose the junction and to check the count.
 */
import { stringify } from 'yaml';
import type { CouplingMatrix } from '../circuit/coupling-matrix.js';
import { omegaAt, type Band, type FrequencyMap } from '../circuit/frequency-map.js';
import { responseSweep } from '../circuit/response.js';
import { designLoss, type Design } from '../design/design.js';
import { misfitOf } from '../diagnosis/examination.js';
import { InputError, unlessRefused } from '../errors.js';
import { evenly, fitDataOf } from '../extraction/fit-data.js';
import { roughness } from '../extraction/posterior/residual.js';
import { extract } from '../extraction/tracker.js';
import { clamp, largest, median, minBy, range, sortedBy, sum } from '../numeric/arrays.js';
import { magnitudes, pick, type ComplexVector } from '../numeric/complex-vector.js';
import { pairOf, portCountOf } from '../sweep/many-ports.js';
import { has, type Sweep } from '../sweep/sweep.js';
import { formatHz } from '../sweep/units.js';
import { parseDesign } from '../synthesis/parse-design.js';
import { polesOf } from './channel-poles.js';
import { placeText, type Guess } from './guesses.js';

/** In Hz. */
interface Channel {
  readonly band: Band;
  readonly order: number;
  readonly zeros: readonly number[];
}

interface Outline {
  readonly channels: readonly Channel[];
  readonly junction: 'star' | 'resonator';
  readonly unloadedQ: number;
}

/** A channel's edges are where |S21| has fallen to this share of its peak. */
const EDGE = 0.7;
/** The band is first taken to be this share of what passes. */
const FIRST_SHARE = 0.8;
const RETURN_LOSS_DB = 22;
/** As a multiple of the bandwidth's share of the frequency. It gives about 1 dB. */
const FIRST_Q = 100;
/** In widths of the channel: how far to each side a null has to be `depth` times deeper than, and how far off it may lie. */
const NULL = { reach: 0.06, depth: 2.5, farthest: 1.5, overNoise: 10 };
/** In Ω of all channels together. A pole beyond it is the junction's, or only takes up a cable's ripple. */
const FARTHEST_POLE = 2;
/** Per unit of Ω. A common resonator is so broad that it can pass for a junction's susceptance with more than this slope. */
const MOST_STAR_SLOPE = 0.25;
/** A fit that leaves no more than this beside its noise needs no rival. */
const GOOD_RMS = 0.003;
/** Of its target. A cross coupling that is this weak makes no zero near the band. */
const LEAST_CROSS_SHARE = 0.3;
const MOST_TRIALS = 8;
const MOST_POINTS = 1200;

function transmissionOf(whole: Sweep, port: number): ComplexVector {
  const pair = pairOf(whole, [0, port]);
  if (has(pair, 'S21') && has(pair, 'S22')) return pair.s.S21;
  throw new InputError(`a start from a sweep needs each channel’s transmission and reflection, and L${port} lacks one`);
}

function edgesOf(whole: Sweep, port: number): Band {
  const [{ frequencyHz }, sizes] = [whole, magnitudes(transmissionOf(whole, port))];
  const level = EDGE * largest(sizes);
  const [first, last] = [sizes.findIndex((size) => size > level), sizes.findLastIndex((size) => size > level)];
  if (first <= 0 || last === sizes.length - 1)
    throw new InputError(`channel L${port} passes nothing, or up to the end of the sweep; sweep past all channels`);
  const crossing = (k: number): number =>
    frequencyHz[k] + ((level - sizes[k]) / (sizes[k + 1] - sizes[k])) * (frequencyHz[k + 1] - frequencyHz[k]);
  return [crossing(first - 1), crossing(last)];
}

function nullsOf(whole: Sweep, port: number, [lowHz, highHz]: Band): number[] {
  const [{ frequencyHz }, trace] = [whole, transmissionOf(whole, port)];
  const [sizes, widthHz] = [magnitudes(trace), highHz - lowHz];
  return range(0, sizes.length).flatMap((k) => {
    const apartHz = Math.max(lowHz - frequencyHz[k], frequencyHz[k] - highHz);
    if (apartHz < 0 || apartHz > NULL.farthest * widthHz) return [];
    const near = range(0, sizes.length).filter((n) => Math.abs(frequencyHz[n] - frequencyHz[k]) < NULL.reach * widthHz);
    const sides = Math.min(sizes[near[0]], sizes[near.at(-1)!]);
    const isNull = near.every((n) => sizes[n] >= sizes[k]) && sides > NULL.depth * sizes[k];
    return isNull && sides > NULL.overNoise * roughness([pick(trace, near)]) ? [frequencyHz[k]] : [];
  });
}

function outlineOf(sweep: Sweep, edges: readonly Band[]): Outline {
  const [lowHz, highHz] = [Math.min(...edges.flat()), Math.max(...edges.flat())];
  const map: FrequencyMap = { centerHz: Math.sqrt(lowHz * highHz), bandwidthHz: highHz - lowHz };
  const bands = edges.map(([low, high]): Band => [omegaAt(map, low), omegaAt(map, high)]);
  const all = [sweep.s.S11, ...edges.map((_, k) => pairOf(sweep, [0, k + 1]).s.S22)];
  const { omega, x } = fitDataOf({ frequencyHz: sweep.frequencyHz, traces: [] }, map, Infinity);
  const data = evenly({ omega, x, traces: all.map((values) => ({ to: 0, from: 0, values })) }, MOST_POINTS);
  const poles = polesOf({ ...data, traces: data.traces.map(({ values }) => values) }, bands);
  if (!poles) throw new InputError('its resonators cannot be counted: it may be far off tune, or the sweep too noisy');
  // The first resonators of neighbouring channels share their resonances, so a channel has a part of each.
  const own = poles.filter(({ re, im }) => Math.hypot(re, im) < FARTHEST_POLE);
  const parts = bands.map((_, k) => sum(own.map(({ sizes }) => sizes[k + 1] / sum(sizes.slice(1)))));
  const orders = parts.map(Math.floor);
  for (const k of sortedBy(range(0, parts.length), (each) => -(parts[each] % 1)).slice(0, own.length - sum(orders)))
    orders[k]++;
  const channels = edges.map(([low, high], k): Channel => {
    const [order, inset] = [Math.max(1, orders[k]), ((1 - FIRST_SHARE) * (high - low)) / 2];
    return {
      band: [low + inset, high - inset],
      order,
      zeros: nullsOf(sweep, k + 1, edges[k]).slice(0, Math.max(0, order - 2)),
    };
  });
  const narrowest = Math.min(...edges.map(([low, high]) => (high - low) / high));
  return { channels, junction: 'star', unloadedQ: FIRST_Q / narrowest };
}

/** It and its likeliest rivals. */
function* outlinesAround(first: Outline): Generator<Outline> {
  const { channels } = first;
  const plain = { ...first, channels: channels.map((own) => ({ ...own, zeros: [] })) };
  const junction = 'resonator';
  yield* [first, { ...first, junction } as const];
  if (channels.some(({ zeros }) => zeros.length > 0)) yield* [plain, { ...plain, junction } as const];
  const changed = (steps: (k: number) => number): Channel[] =>
    channels.map((own, k) => ({ ...own, order: Math.max(own.order + steps(k), own.zeros.length + 2) }));
  // A common resonator may have been counted to a channel, and a shared resonance to the wrong one.
  for (const k of range(0, channels.length)) {
    yield { ...first, junction, channels: changed((each) => -Number(each === k)) };
    for (const other of [k - 1, k + 1].filter((each) => channels[each]))
      yield { ...first, channels: changed((each) => Number(each === k) - Number(each === other)) };
  }
}

/**
 * A neighbour's resonance can short the junction, which leaves a null that is no zero of the channel's own. The fit then finds
 * no cross coupling for it. This is the outline without the zeros of such channels, or null if there are none.
 */
function withoutFalseZeros(outline: Outline, { entries, target }: Design, matrix: CouplingMatrix): Outline | null {
  let last = Number(outline.junction === 'resonator');
  const channels = outline.channels.map((channel) => {
    const first = last + 1;
    last += channel.order;
    const crosses = entries.filter(([i, j]) => i >= first && j > i + 1 && j <= last && target[i][j] !== 0);
    const isFalse = crosses.length > 0 && crosses.every(([i, j]) => matrix[i][j] / target[i][j] < LEAST_CROSS_SHARE);
    return isFalse ? { ...channel, zeros: [] } : channel;
  });
  return channels.some((channel, k) => channel !== outline.channels[k]) ? { ...outline, channels } : null;
}

export function multiplexerShownBy(
  sweep: Sweep,
  headOf: (unloadedQ: number) => object,
): { text: string; design: Design; guesses: Guess[] } {
  const ports = range(1, portCountOf(sweep));
  const edges = ports.map((port) => edgesOf(sweep, port));
  const digits = 3 + Math.ceil(Math.log10(Math.max(...edges.map(([low, high]) => high / (high - low)))));
  const written = ({ channels, junction, unloadedQ }: Outline): { text: string; design: Design } => {
    const named = <T>(valueOf: (own: Channel) => T): Record<string, T> =>
      Object.fromEntries(channels.map((own, k) => [`L${k + 1}`, valueOf(own)]));
    const hz = (own: number): string => formatHz(own, digits);
    const each = named(({ order, zeros }) => ({ order, ...(zeros.length > 0 && { zeros: zeros.map(hz) }) }));
    const text = stringify({
      ...headOf(unloadedQ),
      channels: named(({ band }) => [band.map(hz)]),
      synthesis: { method: 'multiplexer', junction, returnLoss: RETURN_LOSS_DB, channels: each },
    });
    return { text, design: parseDesign(text, 'the design that was found') };
  };
  /** With its bands moved until it passes where the unit does. */
  const placed = (outline: Outline): Outline => {
    const { design } = written(outline);
    const own = responseSweep(design.target, designLoss(design), design, sweep.frequencyHz);
    const channels = outline.channels.map((channel, k): Channel => {
      const most = (channel.band[1] - channel.band[0]) / 6;
      const steps = edgesOf(own, k + 1).map((hz, side) => clamp(edges[k][side] - hz, -most, most));
      return { ...channel, band: [channel.band[0] + steps[0], channel.band[1] + steps[1]] };
    });
    const moved = { ...outline, channels };
    return (written(moved), moved);
  };
  const refined = (outline: Outline): Outline =>
    range(0, 3).reduce((own) => unlessRefused(() => placed(own)) ?? own, outline);

  const trials: { outline: Outline; rank: number; unloadedQ: number }[] = [];
  const starts = [...outlinesAround(outlineOf(sweep, edges))];
  for (let start; (start = starts.shift());) {
    const outline = refined(start);
    const design = unlessRefused(() => written(outline).design);
    const fit = design && extract(sweep, design);
    if (!design || !fit?.matrix) continue;
    const simpler = withoutFalseZeros(outline, design, fit.matrix);
    if (simpler && misfitOf(fit) < GOOD_RMS) {
      starts.unshift(simpler, { ...simpler, junction: 'resonator' });
      continue;
    }
    const isStrained = Math.abs(fit.parasitics.slope?.[1] ?? 0) > MOST_STAR_SLOPE;
    const rank = misfitOf(fit) + GOOD_RMS * Number(isStrained) + Number(!fit.trusted);
    trials.push({ outline, rank, unloadedQ: median(fit.unloadedQ) });
    if (rank < GOOD_RMS || trials.length === MOST_TRIALS) break;
  }
  if (trials.length === 0) throw new InputError('no multiplexer suits the sweep: its channels may be far off tune');
  const { outline, rank, unloadedQ } = minBy(trials, (trial) => trial.rank);
  const found = written(refined({ ...outline, unloadedQ }));
  return { ...found, guesses: guessesOf(found.design, outline, rank < GOOD_RMS) };
}

function guessesOf(design: Design, { channels, junction }: Outline, fitsWell: boolean): Guess[] {
  const sureness = fitsWell ? 'likely' : 'a guess';
  const each = (textOf: (own: Channel, port: number) => string): string =>
    channels.map((own, k) => `L${k + 1}: ${textOf(own, k + 1)}`).join('; ');
  const bandOf = (port: number): Band => design.bands[design.bandPorts!.indexOf(port)];
  return [
    { what: 'Order', value: each(({ order }) => String(order)), sureness, why: 'so many resonances lie in each band' },
    {
      what: 'Bands',
      value: each((_, port) =>
        bandOf(port)
          .map((omega) => placeText(design, omega))
          .join(' to '),
      ),
      sureness: 'a guess',
      why: `with ${RETURN_LOSS_DB} dB of return loss, they give the skirts that the unit has now; put in the specification’s if you have them`,
    },
    {
      what: 'Zeros',
      value: each(({ zeros }) => zeros.map((hz) => placeText(design, omegaAt(design, hz))).join(', ') || 'none'),
      sureness: 'a guess',
      why: 'they are the nulls that stand out of the noise. Their channels are taken to be folded: look at the filter',
    },
    {
      what: 'Junction',
      value: junction,
      sureness: 'a guess',
      why: 'a broad common resonator looks much like a plain junction. It would be number 1, so look at the filter',
    },
    { what: 'Unloaded Q', value: String(design.unloadedQ ?? 'no loss'), sureness, why: 'the median of all resonators' },
  ];
}
