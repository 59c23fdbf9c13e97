import { Bench } from '../../dashboards/server/bench.js';
import { serveDashboard } from '../../dashboards/server/server.js';
import { parseResource } from '../../drivers/resource.js';
import { Motor } from '../station/motor.js';
import type { Program } from '../station/program.js';
import { fixed } from '../sweep/units.js';
import { worstReturnLossOf } from '../verification/verdict.js';
import { EXIT, raiseStatus } from './exit.js';
import { hardwareWith } from './hardware.js';
import { remark } from './output.js';
import { calibrationsOf, teach } from './settings.js';
import type { Tuned, Tuning } from './tuning.js';

/** A first unit of its kind takes three or four. */
const MOST_MOVES_PER_KNOB = 10;

export async function byMotor(
  mover: Program<'knob' | 'change'>,
  resource: string,
  { designFile, project, options, signal }: Tuning,
): Promise<Tuned> {
  parseResource(resource);
  const calibrations = calibrationsOf(options);
  const bench = new Bench(designFile, {
    hardware: hardwareWith(1),
    dataFolder: project.folder,
    project,
    hand: 'motor',
  });
  const { station } = bench;
  const most = options.most ?? MOST_MOVES_PER_KNOB * designFile.design.knobs.length;
  const motor = (bench.motor = new Motor(station, (knob, change) => mover.run({ knob, change: String(change) }), most));
  signal.addEventListener('abort', () => motor.stop());
  let server: Awaited<ReturnType<typeof serveDashboard>> | undefined;
  try {
    Object.assign(station.intake.chosenGolden, teach(station.logbook, designFile, options, calibrations));
    if (options.port !== undefined)
      remark(`Watch it at ${(server = await serveDashboard(bench, { port: options.port })).url}`);
    await bench.use({ resource }, calibrations);
    if (options.serial !== undefined) await station.nextUnit(options.serial);
    const pass = await motor.run(({ knob, action, reason }, command) => {
      const db = fixed(station.advice?.returnLossDb, 1);
      remark(`Move ${motor.state.moves + 1}, at ${db} dB: ${knob} ${action} (the motor gets ${command}); ${reason}`);
    });
    const { moves, end } = motor.state;
    const returnLossDb = station.fresh && worstReturnLossOf(station.fresh.verdict);
    if (signal.aborted) raiseStatus(EXIT.interrupted);
    const summary = `${pass ? 'PASS' : 'No pass'} after ${moves} moves, with ${fixed(returnLossDb, 1)} dB${pass ? '' : `: ${end?.replace(/\.$/, '')}`}.`;
    return {
      pass,
      runs: station.sweeps,
      moves,
      settings: motor.settings,
      returnLossDb,
      stopped: pass ? null : end,
      summary,
    };
  } finally {
    await server?.close();
    await bench.close().finally(() => project.saveSoon());
  }
}
