/** Carries out the page's commands. */
import { fixtureHalves, splitThru } from '../../calibration/fixture.js';
import { parseKit } from '../../calibration/kit-file.js';
import { IDEAL_KIT } from '../../calibration/kit.js';
import { withFoundMake } from '../../src/design/board.js';
import { laminateOf } from '../../src/design/laminate.js';
import { InputError, present, quoted } from '../../src/errors.js';
import { captureText } from '../../src/project/capture-text.js';
import { designFileOf, readDesignFile, readExample } from '../../src/project/design-file.js';
import { benchReport } from '../../src/station/bench-report.js';
import { contentItem, portsFor, recordedItems } from '../../src/station/replay-items.js';
import { touchstoneExtension } from '../../src/sweep/touchstone.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import type { Sweep } from '../../src/sweep/sweep.js';
import { documentHtml } from '../../src/verification/html.js';
import { unitDocument } from '../../src/verification/report.js';
import type { Bench } from './bench.js';
import { bytesOf, type Command } from './commands.js';
import { recordNamed } from './production.js';
import { swapSimulated } from './simulated-swap.js';

/** A handler may give a message for the operator. */
type Handlers = {
  [T in Command['type']]: (
    command: Extract<Command, { type: T }>,
    bench: Bench,
  ) => string | undefined | void | Promise<string | undefined | void>;
};

const MOST_DROPPED = 500;
/** These would start the sweeping again, with a standard where the filter should be. */
const NOT_WHILE_CALIBRATING: readonly Command['type'][] = [
  'done',
  'report',
  'hold',
  'flip',
  'golden',
  'nextUnit',
  'takeUp',
  'answer',
  'calStart',
  'calGuided',
];

/** All that the page may do while a motor is at work. */
const BESIDE_MOTOR: readonly Command['type'][] = ['stopMotor', 'memory', 'note', 'draft'];

const replayOf = ({ replay }: Bench): NonNullable<Bench['replay']> => present(replay, 'no replay is open');
const simulatorOf = ({ simulator }: Bench): NonNullable<Bench['simulator']> =>
  present(simulator, 'the simulator is not running');
const calibratorOf = ({ calibrator }: Bench): NonNullable<Bench['calibrator']> =>
  present(calibrator, 'connect an analyzer first');

const HANDLERS: Handlers = {
  done: ({ move }, { station }) => station.confirm(move),
  best: ({ on }, { station }) => station.setWish(on ? 'best' : 'fewest'),
  correct: ({ number, change }, { station }) => station.amend({ type: 'correct', number, change }),
  takeBack: ({ number }, { station }) => station.amend({ type: 'take back', number }),
  reset: ({ knob }, { station }) =>
    station.amend({ type: 'reset', knob }).then(() => `What was learnt of ${knob} is forgotten.`),
  undo: (_, { station }) => station.amend(null),
  next: (_, { station }) => station.skip(),
  stopMotor: (_, { motor }) => present(motor, 'no motor is at work').stop(),
  report: ({ changes }, { station }) => station.report(changes),
  hold: ({ held }, { station, replay }) => (replay ? replay[held ? 'pause' : 'play']() : station.hold(held)),
  async save(_, { station, folder }) {
    const { stranger, awaits } = station.roster;
    if (stranger?.question) return 'The sweep is held aside. Say which filter this is, and save again.';
    if (stranger ?? (awaits && !station.intake.past))
      return 'Nothing is saved: this unit has not been seen on the cables.';
    await station.keep();
    const report = benchReport(station);
    const stem = folder.save(report.serial || station.design.name, {
      [touchstoneExtension(report.sweep).slice(1)]: captureText(report),
      html: documentHtml(unitDocument(report, station.design)),
    });
    return `Saved the sweep and its report as ${stem} in ${folder.path}.`;
  },
  memory({ on }, bench) {
    const { sweeps, shown: latest } = bench.station;
    if (on && !latest) throw new InputError('there is no sweep to keep');
    bench.design.memory = on ? { label: bench.replay?.state.label ?? `sweep ${sweeps}`, measurement: latest! } : null;
  },
  golden: ({ on }, { station }) => station.useGolden(on),
  earlierGolden({ time }, { station }) {
    const { learning } = station.logbook;
    const choice = learning.goldenChoices(station.unit.origin).find((each) => each.time === time && each.of);
    const golden = learning.goldenOf(choice);
    present(golden.golden, 'the project has no such golden unit, or it is damaged');
    return station.setGolden(golden, choice!.of);
  },
  flip: (_, { station }) => station.flip(),
  ness: ({ step }, { station }) => station.setNessStep(step),
  serial: ({ serial }, { station }) => station.name(serial),
  note: ({ text }, { station }) => station.note(text),
  async nextUnit({ serial }, { station, simulator }) {
    const { unit, stranger, awaits } = station.roster;
    const message = await station.nextUnit(serial);
    if (station.roster.unit !== unit) simulator?.short(null);
    if (simulator && station.roster.unit !== unit && !stranger?.question && !awaits) swapSimulated(simulator, station);
    return message;
  },
  answer: ({ whose }, { station }) => station.answer(whose),
  back: (_, { station }) => station.back(),
  split: (_, { station }) => station.split(),
  takeUp({ unit }, { station }) {
    const record = recordNamed(station.logbook, unit);
    if (record.origin !== station.roster.unit.origin)
      throw new InputError(`that unit is ${record.origin}, and the source is not`);
    return station.nextUnit(record.serial, record);
  },
  lookBack({ unit }, bench) {
    const { logbook } = bench.station;
    const items = recordedItems(logbook, [recordNamed(logbook, unit)]);
    return bench.use({ items: present(items.length > 0 ? items : null, 'that unit was never measured') });
  },
  crew: ({ lot, operator }, { station }) => station.setCrew({ lot, operator }),
  temperature: ({ celsius, drop }, { station }) =>
    drop === undefined ? station.keep(celsius) : station.dropTemperature(celsius, drop),
  resume: (_, bench) => bench.resume(present(bench.last, 'there is nothing to come back to')),

  example: ({ name }, bench) => bench.useDesign(readExample(name)),
  storedDesign: ({ name }, bench) => bench.useDesign(readDesignFile(bench.folder.pathOf(name, bench.folder.designs))),
  uploadDesign: ({ file }, bench) => bench.useDesign(designFileOf(bytesOf(file), file.name)),
  revision: ({ key }, bench) => bench.useDesign(bench.project.designs.fileOf(key)),
  draft: ({ text, isFresh }, { project }) => project.drafts.keep(text, isFresh),
  laminate(found, bench) {
    const { design, unit } = bench.station;
    if (unit.origin !== 'real') throw new InputError('a simulated board tells nothing of a laminate');
    const own = design.board && laminateOf(withFoundMake(design.board, found), design.name);
    bench.project.laminates.keep(present(own, 'give the substrate a name first, under Design, Board'));
    bench.revision++;
    return `The next design on ${own!.name} will start from this.`;
  },
  connect: ({ resource }, bench) => bench.use({ resource }),
  survey: ({ resource, spanHz }, bench) => bench.takeSurvey(resource, spanHz),
  simulate: (_, bench) => bench.use('simulator'),
  disconnect: (_, bench) => bench.disconnect(),
  unpark: (_, bench) => bench.unpark(),
  drop({ file }, bench) {
    const item = contentItem(bytesOf(file), file.name, portsFor(bench.station.design));
    const { replay } = bench;
    if (!replay) return bench.use({ items: [item] });
    if (replay.items.filter(({ isHeld }) => isHeld).length >= MOST_DROPPED)
      throw new InputError(`${MOST_DROPPED} files have been dropped; for more, use --replay`);
    replay.append(item);
    return replay.seek(replay.items.length - 1);
  },
  play: ({ playing }, bench) => replayOf(bench)[playing ? 'play' : 'pause'](),
  step: ({ by }, bench) => replayOf(bench).step(by),
  seek: ({ position }, bench) => replayOf(bench).seek(position),

  calStart({ method, kit, kitFiles = [], reflect }, bench) {
    // Only what was sent with the kit, and never a file of the station's machine.
    const sweepOf = (name: string): Sweep => {
      const file = kitFiles.find((each) => each.name === name.split(/[\\/]/).at(-1));
      if (!file) throw new InputError(`the kit names the file ${quoted(name)}; choose that together with it`);
      return parseSweep(bytesOf(file), file.name);
    };
    return calibratorOf(bench).start(method, {
      kit: kit ? parseKit(bytesOf(kit), kit.name, sweepOf) : IDEAL_KIT,
      reflectKind: reflect,
    });
  },
  calGuided: ({ connectors, kit }, bench) => calibratorOf(bench).startGuided(connectors, kit),
  calMeasure: (_, bench) => calibratorOf(bench).measure(),
  calBack: (_, bench) => calibratorOf(bench).back(),
  calClose: (_, bench) => calibratorOf(bench).close(),
  calList: (_, bench) => calibratorOf(bench).list(),
  calSet: ({ name }, bench) =>
    calibratorOf(bench)
      .applyCalSet(name)
      .then(() => `Applied ${name}.`),
  calStored: ({ name }, bench) => calibratorOf(bench).addStored(name),
  calExtension: ({ delaySeconds, lossDb }, bench) =>
    calibratorOf(bench).add({ method: 'extension', delaySeconds, lossDb }),
  calFixture({ files }, bench) {
    const [first, second] = files.map((file) => parseSweep(bytesOf(file), file.name));
    const { calibration, remark } = second
      ? { calibration: fixtureHalves(first, second), remark: null }
      : splitThru(first);
    calibratorOf(bench).add(calibration);
    return remark ?? undefined;
  },
  calRemove: (_, bench) => calibratorOf(bench).removeAll(),

  simChange: ({ knob, change }, bench) => simulatorOf(bench).change(knob, change),
  simMove({ move }, bench) {
    const { station } = bench;
    // A second click, or one on a page that is behind, names a move that is no longer the next. Noise alone changes it a little.
    const next = station.advice?.advice.at(0);
    if (next?.knob !== move.knob || Math.abs(next.change - move.change) > Math.abs(move.change) / 2) return;
    simulatorOf(bench).change(move.knob, move.change);
    station.report([move]);
  },
  simConnect: ({ what }, bench) => simulatorOf(bench).connect(what),
  simShort: ({ after }, bench) => simulatorOf(bench).short(after),
  simSwap: (_, bench) => swapSimulated(simulatorOf(bench), bench.station),
  simPlant: ({ fault }, bench) => simulatorOf(bench).plant(fault),
  simFault: ({ fault }, bench) => simulatorOf(bench).inject(fault),
};

export async function handle(command: Command, bench: Bench): Promise<string | undefined> {
  if (bench.calibrator?.isOpen && NOT_WHILE_CALIBRATING.includes(command.type))
    throw new InputError('finish or cancel the calibration first');
  if (bench.motor && !BESIDE_MOTOR.includes(command.type))
    throw new InputError('a motor is tuning this unit, and the page can only watch it and stop it');
  const calibrations = bench.station.source?.calibrations;
  try {
    return (await HANDLERS[command.type](command as never, bench)) ?? undefined;
  } finally {
    const isCalibration = command.type.startsWith('cal');
    if (isCalibration && bench.station.source?.calibrations !== calibrations) bench.replay?.repeat();
    if (isCalibration || command.type === 'crew') bench.remember();
    if (isCalibration) bench.revision++;
    bench.project.saveSoon();
    bench.emit('change');
  }
}
