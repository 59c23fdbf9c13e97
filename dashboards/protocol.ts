/** What the server tells the page. Types alone, so that the page bundles nothing of the server. */
import type { Extraction } from '../src/extraction/extraction.js';
import type { CouplingMatrix } from '../src/circuit/coupling-matrix.js';
import type { Design, Limits } from '../src/design/design.js';
import type { Laminate } from '../src/design/laminate.js';
import type { Conditions } from '../src/sweep/capture.js';
import type { LinkState } from '../src/station/link.js';
import type { MotorState } from '../src/station/motor.js';
import type { ReplayState } from '../src/station/replay.js';
import type { Question } from '../src/station/roster.js';
import type { TimelinePoint } from '../src/station/timeline.js';
import type { Change } from '../src/tuning/changes.js';
import type { MadeMove } from '../src/tuning/learn/made-moves.js';
import type { NessGuide } from '../src/tuning/ness-guide.js';
import type { Move } from '../src/tuning/plan/plan.js';
import type { Advice } from '../src/tuning/advice.js';
import type { Spread } from '../src/verification/production.js';
import type { Table } from '../src/verification/production-tables.js';
import type { Verdict } from '../src/verification/verdict.js';

export type { Command } from './server/commands.js';

export interface WizardState {
  readonly method: string;
  readonly steps: readonly { readonly name: string; readonly prompt: string }[];
  readonly position: number;
  readonly canGoBack: boolean;
  /** Why the last measurement was not accepted. */
  readonly refusal: string | null;
  /** Set once the check has passed. */
  readonly result: string | null;
}

export interface CalibrationState {
  /** Our own, in the order in which they are applied. */
  readonly applied: readonly string[];
  readonly wizard: WizardState | null;
  /** Null until the analyzer has been asked. */
  readonly onAnalyzer: {
    readonly calSets: readonly string[];
    readonly kits: readonly { readonly connector: string; readonly kits: readonly string[] }[];
  } | null;
}

export interface SimulatorState {
  readonly connected: string;
  readonly shortedAfter: number | null;
  readonly connections: readonly string[];
  readonly faults: readonly string[];
  readonly plants: readonly string[];
  readonly planted: string | null;
}

/** Which filter is on the cables. A unit is named by its serial number, which may be empty. */
export interface Identity {
  /** Waiting is for the next unit's filter, and settling for a filter to hold still. */
  readonly status: 'known' | 'waiting' | 'settling' | 'asking';
  /** The unit that the station expects, or asks about. */
  readonly expected: string;
  readonly why: Question['why'] | null;
  readonly looksLike: string | null;
  readonly cables: 'open' | 'last unit' | 'a filter' | null;
  /** The unit before, if there is a way back to it. */
  readonly backTo: string | null;
  readonly canSplit: boolean;
  /** An earlier sweep is on show. */
  readonly isPast: boolean;
}

/** The reply to GET /api/state. */
export interface State {
  readonly sweeps: number;
  /** How many reports of changes have been taken. */
  readonly reports: number;
  readonly extraction: Extraction | null;
  readonly advice: readonly Move[];
  readonly outlook: Omit<Advice, 'advice'> | null;
  /** Where each entry is to end, by the last plan. While that has no moves, it is the target. */
  readonly end: CouplingMatrix | null;
  /** What "done" would report. */
  readonly toConfirm: Change | null;
  readonly verdict: Verdict | null;
  readonly link: LinkState | null;
  readonly conditions: Conditions | null;
  readonly missing: readonly string[];
  readonly capturedAtMs: number | null;
  /** The unit's key in the project. */
  readonly unit: string;
  readonly serial: string;
  readonly identity: Identity;
  readonly crew: { readonly lot: string; readonly operator: string };
  readonly notes: readonly string[];
  readonly temperatures: readonly {
    readonly celsius: number;
    readonly pass: boolean;
    readonly isOutdated: boolean;
    readonly isDropped: boolean;
  }[];
  readonly driftPpmPerC: number | null;
  /** The sweep that the next board is worked out from, or why none can be. */
  readonly asMade: { readonly sweep: string | null; readonly fault: string | null };
  readonly goldenOf: string | null;
  /** Whether a correction of the moves can be undone. */
  readonly canUndo: boolean;
  readonly golden: CouplingMatrix | null;
  /** Whether the plan is for the best response, not for the fewest moves. */
  readonly best: boolean;
  readonly moves: readonly MadeMove[];
  readonly recording: { readonly folder: string; readonly saved: number; readonly fault: string | null };
  /** The live source that files have taken the place of. */
  readonly parked: LinkState['kind'] | null;
  readonly replay: ReplayState | null;
  readonly memory: { readonly label: string; readonly matrix: CouplingMatrix | null } | null;
  readonly ness: NessGuide | null;
  readonly motor: MotorState | null;
  readonly flipping: boolean;
  readonly calibration: CalibrationState;
  readonly simulator: SimulatorState | null;
}

/** Sent when it changes. */
export interface Setup {
  readonly design: Design;
  /** As YAML, in the schema's spelling. */
  readonly designText: string;
  /** The design is the demonstration's, and the user has chosen none. */
  readonly isFresh: boolean;
  /** What was on the bench before this run. */
  readonly last: {
    readonly design: string;
    readonly source: string;
    readonly serial: string | null;
    readonly time: string;
  } | null;
  /** The key of this design in the project, and the project's designs, latest first. */
  readonly revision: string;
  readonly revisions: readonly { readonly key: string; readonly name: string; readonly time: string }[];
  readonly limits: Limits;
  readonly laminates: readonly Laminate[];
  readonly examples: readonly string[];
  /** In the data folder. */
  readonly dataFolder: string;
  readonly designs: readonly string[];
  readonly calibrations: readonly string[];
}

/** `Bytes` of float64 frequencies, and of float32 columns: the real and imaginary parts of S11, S21 and S22, then S31, S32, S33 and so on. */
export interface PackedTraces<Bytes> {
  readonly frequencyHz: Bytes;
  readonly measured: Bytes;
  readonly fit: Bytes | null;
  readonly predicted: Bytes | null;
}

/** The page acknowledges each frame, and gets no other until it has. */
export interface Frame<Bytes = ArrayBuffer> {
  readonly state: State;
  readonly traces: PackedTraces<Bytes> | null;
  readonly memory: PackedTraces<Bytes> | null;
  readonly timeline: readonly TimelinePoint[];
  readonly setup?: Setup;
}

/** The reply to GET /api/production. */
export interface ProductionView {
  readonly origin: 'real' | 'simulated';
  /** How many units of the other origin there are. */
  readonly leftOut: number;
  readonly lots: readonly string[];
  readonly operators: readonly string[];
  readonly headlines: readonly string[];
  readonly remarks: readonly string[];
  readonly tables: readonly Table[];
  readonly entries: readonly string[];
  /** One entry of each unit, but for the first `skipped`. */
  readonly chart: (Spread & { readonly skipped: number; readonly values: readonly number[] }) | null;
  /** One page of the `count` units, latest first. */
  readonly units: readonly {
    readonly id: string;
    readonly pass: boolean | null;
    readonly cells: readonly string[];
    readonly warnings: readonly string[];
  }[];
  readonly count: number;
  readonly page: number;
  readonly pages: number;
}

export interface Reply {
  readonly error?: string;
  readonly message?: string;
}
