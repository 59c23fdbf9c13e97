import type { NamedCalibration } from '../../calibration/correct-capture.js';
import type { Design } from '../../src/filter/design.js';
import { Replay } from '../../src/station/replay.js';
import type { ReplayItem } from '../../src/station/replay-items.js';
import { Source } from '../../src/station/source.js';
import { sweepPlanFor } from '../../src/station/sweep-plan.js';
import { Calibrator } from './calibrator.js';
import type { DataFolder } from './data-folder.js';
import type { Hardware, SimulatorControls } from './hardware.js';

export type SourceChoice = 'simulator' | { readonly resource: string } | { readonly items: readonly ReplayItem[] };

export const resourceOf = (choice: SourceChoice | undefined): string | undefined =>
  typeof choice === 'object' && 'resource' in choice ? choice.resource : undefined;

/** A source with the page's controls for it. Another choice makes another. */
export interface BenchSource {
  readonly choice: SourceChoice;
  readonly source: Source;
  readonly calibrator: Calibrator;
  readonly simulator: SimulatorControls | null;
  readonly replay: Replay | null;
}

export async function benchSourceOf(
  choice: SourceChoice,
  calibrations: readonly NamedCalibration[],
  { design, hardware, folder }: { design: Design; hardware: Hardware; folder: DataFolder },
): Promise<BenchSource> {
  const simulator = choice === 'simulator' ? await hardware.startSimulator(design) : null;
  const replay = typeof choice === 'object' && 'items' in choice ? new Replay(choice.items) : null;
  const name = simulator?.resource ?? resourceOf(choice) ?? 'replay';
  const source = new Source(
    {
      kind: simulator ? 'simulator' : replay ? 'replay' : 'instrument',
      name,
      open: async (signal) => replay ?? hardware.openAnalyzer(name, sweepPlanFor(design), signal),
    },
    calibrations,
  );
  return { choice, source, calibrator: new Calibrator(source, folder), simulator, replay };
}
