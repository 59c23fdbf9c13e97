import { hostname } from 'node:os';
import type { NamedCalibration } from '../../calibration/correct-capture.js';
import type { Design } from '../../src/design/design.js';
import type { BenchEntry, Files } from '../../src/project/benches.js';
import { newKey } from '../../src/project/stored-sweep.js';
import { Reach } from '../../src/station/reach.js';
import { Replay } from '../../src/station/replay.js';
import type { ReplayItem } from '../../src/station/replay-items.js';
import { Source } from '../../src/station/source.js';
import { sweepPlanFor } from '../../src/station/sweep-plan.js';
import { Calibrator } from './calibrator.js';
import type { DataFolder } from './data-folder.js';
import type { Hardware, SimulatorControls } from './hardware.js';

/** `files` says where the items came from, if they can be opened again. */
export type SourceChoice =
  'simulator' | { readonly resource: string } | { readonly items: readonly ReplayItem[]; readonly files?: Files };

export const resourceOf = (choice: SourceChoice | undefined): string | undefined =>
  typeof choice === 'object' && 'resource' in choice ? choice.resource : undefined;

export const filesOf = (choice: SourceChoice): Files | undefined =>
  typeof choice === 'object' && 'items' in choice ? choice.files : undefined;

export function storedChoice(choice: SourceChoice): BenchEntry['source'] {
  return typeof choice === 'object' && 'items' in choice ? (choice.files ?? null) : choice;
}

/** Two computers may each have an analyzer of one name. */
export const placeOfAnalyzer = (resource: string): string => `${hostname()}: ${resource}`;

/** A simulator that is running, and the place of its units. No other has ever had its filters. */
export interface Simulation {
  readonly controls: SimulatorControls;
  readonly place: string;
}

export async function startSimulation(design: Design, hardware: Hardware): Promise<Simulation> {
  return { controls: await hardware.startSimulator(design), place: `simulator ${newKey()}` };
}

/** A source with the page's controls for it. Another choice makes another. */
export interface BenchSource {
  readonly choice: SourceChoice;
  readonly source: Source;
  readonly calibrator: Calibrator;
  readonly simulation: Simulation | null;
  readonly replay: Replay | null;
}

export function benchSourceOf(
  choice: SourceChoice,
  calibrations: readonly NamedCalibration[],
  simulation: Simulation | null,
  { design, hardware, folder }: { design: Design; hardware: Hardware; folder: DataFolder },
): BenchSource {
  const replay = typeof choice === 'object' && 'items' in choice ? new Replay(choice.items) : null;
  const name = simulation?.controls.resource ?? resourceOf(choice) ?? 'replay';
  const reach = replay ? null : new Reach(design);
  const source: Source = new Source(
    {
      kind: simulation ? 'simulator' : replay ? 'replay' : 'instrument',
      name,
      open: async (signal) =>
        replay ?? hardware.openAnalyzer(name, sweepPlanFor(design, reach!.reachHz(source.calibrations)), signal),
    },
    simulation?.place ?? placeOfAnalyzer(replay ? (filesOf(choice)?.watch ?? 'files') : name),
    calibrations,
    reach,
  );
  return { choice, source, calibrator: new Calibrator(source, folder), simulation, replay };
}
