/** What the dashboard needs of the drivers. The command line hands it in. */
import type { Design } from '../../src/design/design.js';
import type { Analyzer, SweepPlan } from '../../src/station/analyzer.js';
import type { SimulatorState } from '../protocol.js';

/** What a person at the simulated bench could do. None of it tells anything about the filter. */
export interface SimulatorControls {
  readonly resource: string;
  state(): SimulatorState;
  change(knob: string, amount: number): void;
  connect(what: string): void;
  short(after: number | null): void;
  inject(fault: string): void;
  /** A fault of the unit or of its sweep. Null mends it. */
  plant(name: string | null): void;
  /** Takes the filter off. Gives the way to put the next one on. */
  unplug(): () => void;
  close(): Promise<void>;
}

export interface Hardware {
  checkResource(resource: string): void;
  openAnalyzer(resource: string, plan: SweepPlan, signal: AbortSignal): Promise<Analyzer>;
  startSimulator(design: Design): Promise<SimulatorControls>;
}
