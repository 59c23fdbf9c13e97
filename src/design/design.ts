import { InputError } from '../errors.js';
import { mean } from '../numeric/arrays.js';
import type { Complex } from '../numeric/complex.js';
import type { PartialBoard, Side } from './board.js';
import type { Parasitics } from '../circuit/parasitics.js';
import type { CouplingMatrix, Entry } from '../circuit/coupling-matrix.js';
import { dissipation, type Band, type FrequencyMap } from '../circuit/frequency-map.js';
import type { Wiring } from '../circuit/wiring.js';

export const MAX_BANDS = 8;
/** The source is never set above this. A design can lower the ceiling, but not raise it. */
export const MAX_POWER_DBM = 0;

/** A gap, a spacing or a screw. */
export interface Knob {
  readonly name: string;
  readonly entry: Entry;
  /** Other entries that it moves alike, as a dimension does that two mirrored parts share. */
  readonly twins?: readonly Entry[];
  /** The nominal setting, in `unit`, as are `min`, `max`, `step` and `probe`. */
  readonly value: number;
  readonly unit: string;
  readonly min: number;
  readonly max: number;
  /** Setting → Hz for a resonator, or → |k| for a coupling. */
  readonly curve?: readonly (readonly [number, number])[];
  /** The smallest change that can be made. */
  readonly step: number;
  /** How far to move a knob without a curve, to learn its slope. */
  readonly probe?: number;
  /** What a move costs, against the other knobs'. */
  readonly cost?: number;
  readonly moves: 'both' | 'increase' | 'decrease' | 'next-board';
  /** Whether it is a dimension of the design's board. The field model then gives the next two, and a curve. */
  readonly isOnBoard?: boolean;
  /** Its entry as the board is drawn. Without it, the target holds at `value`. */
  readonly drawnEntry?: number;
  /** How each of the design's entries moves, as a share of the curve's effect. */
  readonly pulls?: readonly number[];
}

/** One figure for all bands, or one for each. */
export type PerBand = number | readonly number[];

export interface Limits {
  readonly returnLossDb?: PerBand;
  readonly insertionLossDb?: PerBand;
  readonly rippleDb?: PerBand;
  readonly delayVariationSeconds?: PerBand;
  readonly isolationDb?: PerBand;
  readonly rejection: readonly { readonly band: Band; readonly atLeastDb: number; readonly port?: number }[];
  readonly bandEdges?: { readonly dropDb: number; readonly withinHz: number };
  readonly resonatorHz?: number;
  readonly couplingPercent?: number;
  /** The limits on the traces hold over all of it. */
  readonly temperature?: Temperature;
}

/** The target and the bench are at 25 °C. */
export interface Temperature {
  readonly fromCelsius: number;
  readonly toCelsius: number;
  readonly ppmPerDegree: number;
}

export interface Segment {
  readonly startHz: number;
  readonly stopHz: number;
  readonly points: number;
}

export interface SweepWishes extends Partial<Segment> {
  readonly ifBandwidthHz?: number;
  readonly powerDbm?: number;
  readonly maxPowerDbm?: number;
  readonly averages?: number;
  /** How many of the analyzer's ports are connected, if not two. */
  readonly ports?: number;
  readonly segments?: readonly Segment[];
}

/** Square open loops on a grid. */
export interface LoopGrid {
  readonly sideMm: number;
  readonly lineMm: number;
  readonly loops?: readonly (readonly [column: number, row: number, gap: Side])[];
}

/** Standard deviations of what varies from unit to unit. */
export interface Manufacturing {
  readonly etchMm?: number;
  readonly dimensionMm?: number;
  readonly shiftHz?: number;
  readonly resonatorHz?: number;
  readonly couplingPercent?: number;
  /** No scatter: how far above their places the resonators are when a unit comes to the bench. */
  readonly screwsOutHz?: number;
}

export interface Cascade {
  readonly triplets: readonly number[];
  readonly quadruplets: readonly number[];
}

export type Form = 'folded' | 'transversal' | 'wheel' | 'cul-de-sac' | Cascade;

/** What a customer asks for. Synthesis chooses all the rest. */
export interface Mask extends FrequencyMap {
  readonly bands: readonly Band[];
  readonly limits: Limits;
  readonly unloadedQ?: number;
  readonly mostZeros: number;
}

export type FilterSpecification =
  GivenRoots | { readonly method: 'mask'; readonly topology: Form; readonly mask: Mask };

export interface MultiplexerSpecification {
  readonly method: 'multiplexer';
  /** The channels meet at the common port itself, or at a resonator behind it. */
  readonly junction: 'star' | 'resonator';
  /** For L1, L2 … in turn, each as if it stood alone. */
  readonly channels: readonly { readonly bands: readonly Band[]; readonly specification: FilterSpecification }[];
}

export interface NotchSpecification {
  readonly method: 'notch';
  /** The passband below it and the one above, or the one of pass-reject cavities. */
  readonly bands: readonly Band[];
  readonly stopband: Band;
  readonly depthDb: number;
  readonly returnLossDb: number;
  /** δ. */
  readonly loss: number;
}

export type Specification = FilterSpecification | MultiplexerSpecification | NotchSpecification;

/** The designer has chosen the order and the zeros. */
export type GivenRoots = {
  readonly topology: Form;
  readonly returnLossDb: number;
  readonly zeros: readonly Complex[];
} & (
  | { readonly method: 'transform'; readonly bands: readonly Band[]; readonly order: number }
  | { readonly method: 'roots'; readonly reflectionZeros: readonly Complex[] }
  | {
      readonly method: 'equiripple';
      readonly bands: readonly Band[];
      readonly orders: readonly number[];
      readonly equalize: boolean;
    }
);

/** A validated design. Plain data, so it can be sent to a worker or a page. */
export interface Design extends FrequencyMap, Wiring {
  readonly name: string;
  /** Absent for a lossless target. */
  readonly unloadedQ?: number;
  readonly impedanceOhm: number;
  /** In ascending order. */
  readonly bands: readonly Band[];
  /** For a multiplexer, the port that each band leads to. Ports count from 0, which is the common one. */
  readonly bandPorts?: readonly number[];
  readonly target: CouplingMatrix;
  readonly fitSpan?: number;
  /** Of the waveguide that feeds it, if one does. */
  readonly guideCutoffHz?: number;
  /** Where the bands lie, if not about Ω = 0. Only the fit of a filter that is far off sets it. */
  readonly centreOmega?: number;
  readonly knobs: readonly Knob[];
  readonly limits: Limits;
  readonly sweep: SweepWishes;
  readonly layout?: LoopGrid;
  readonly board?: PartialBoard;
  /** What the field model makes of a complete board: its entries, and its strays and slopes. */
  readonly asDrawn?: { readonly values: readonly number[]; readonly parasitics: Parasitics };
  readonly manufacturing: Manufacturing;
  readonly specification?: Specification;
  /** What was read, but may not be what was meant. */
  readonly warnings?: readonly string[];
}

export function designLoss(design: Design): number {
  return design.unloadedQ ? dissipation(design, design.unloadedQ) : 0;
}

export function designedEntries(design: Design): Entry[] {
  return design.entries.slice(0, design.designed);
}

export function forBand(figure: PerBand | undefined, band: number): number | undefined {
  return typeof figure === 'object' ? figure[band] : figure;
}

export const portOfBand = ({ bandPorts }: Pick<Design, 'bandPorts'>, band: number): number => bandPorts?.[band] ?? 1;

/** Half the span of a port's bands, in Ω. */
function halfWidthAt({ bands, bandPorts }: Design, port: number): number {
  const edges = bands.filter((_, k) => bandPorts?.[k] === port).flat();
  return (edges.at(-1)! - edges[0]) / 2;
}

/** The size of a channel's entries against those of a filter that fills Ω = ±1. What is said of a filter's entries holds for a multiplexer's in this unit. */
export function entryScaleOf(design: Design): number {
  return design.bandPorts
    ? Math.min(1, mean([...new Set(design.bandPorts)].map((port) => halfWidthAt(design, port))))
    : 1;
}

/** For what is done on plain filters alone. */
export function requirePlain(design: Design, what: string): void {
  if (design.nodes)
    throw new InputError(
      `${what} is for plain filters, and ${design.name} has ${design.bandPorts ? 'channels' : 'nodes that do not resonate'}`,
    );
}
