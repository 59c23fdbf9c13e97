/** Carries out the page's commands. */
import { fixtureHalves, splitThru } from '../../calibration/fixture.js';
import { IDEAL_KIT, parseKit } from '../../calibration/kit.js';
import { InputError } from '../../src/errors.js';
import { captureText } from '../../src/station/capture-text.js';
import { designFileOf, readDesignFile, readExample } from '../../src/station/design-file.js';
import type { Replay } from '../../src/station/replay.js';
import { contentItem } from '../../src/station/replay-items.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { reportHtml } from '../../src/verification/report.js';
import type { Bench } from './bench.js';
import { bytesOf, type Command } from './commands.js';
import { toConfirm } from './state.js';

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
  'calStart',
  'calGuided',
];

function replayOf({ replay }: Bench): Replay {
  if (!replay) throw new InputError('no replay is open');
  return replay;
}

const HANDLERS: Handlers = {
  done(_, { station }) {
    const change = toConfirm(station.advice);
    if (!change) throw new InputError('there is no move to confirm');
    station.report([change]);
  },
  next: (_, { station }) => station.skip(),
  report: ({ changes }, { station }) => station.report(changes),
  hold: ({ held }, { station, replay }) => (replay ? replay[held ? 'pause' : 'play']() : station.hold(held)),
  save(_, { station, folder }) {
    const report = station.unitReport();
    const stem = folder.save(report.serial || station.design.name, {
      s2p: captureText(station.latest!.capture),
      html: reportHtml([report], station.design),
    });
    return `Saved the sweep and its report as ${stem} in ${folder.path}.`;
  },
  memory({ on }, bench) {
    const { latest, sweeps } = bench.station;
    if (on && !latest) throw new InputError('there is no sweep to keep');
    bench.memory = on ? { label: bench.replay?.state.label ?? `sweep ${sweeps}`, measurement: latest! } : null;
  },
  golden: ({ on }, { station }) => station.useGolden(on),
  flip: (_, { station }) => station.flip(),
  ness: ({ step }, { station }) => station.setNessStep(step),
  serial: ({ serial }, { station }) => station.name(serial),
  note: ({ text }, { station }) => station.note(text),
  nextUnit({ serial }, { station, simulator }) {
    simulator?.nextBoard();
    return station.nextUnit(serial);
  },

  example: ({ name }, bench) => bench.useDesign(readExample(name)),
  storedDesign: ({ name }, bench) => bench.useDesign(readDesignFile(bench.folder.pathOf(name, bench.folder.designs))),
  uploadDesign: ({ file }, bench) => bench.useDesign(designFileOf(bytesOf(file), file.name)),
  connect: ({ resource }, bench) => bench.use({ resource }),
  simulate: (_, bench) => bench.use('simulator'),
  disconnect: (_, bench) => bench.use(null),
  drop({ file }, bench) {
    const item = contentItem(bytesOf(file), file.name);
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

  calStart: ({ method, kit, reflect }, { desk }) =>
    desk.start(method, { kit: kit ? parseKit(bytesOf(kit), kit.name) : IDEAL_KIT, reflectKind: reflect }),
  calGuided: ({ connectors, kit }, { desk }) => desk.startGuided(connectors, kit),
  calMeasure: (_, { desk }) => desk.measure(),
  calBack: (_, { desk }) => desk.back(),
  calClose: (_, { desk }) => desk.close(),
  calList: (_, { desk }) => desk.list(),
  calSet: ({ name }, { desk }) => desk.applyCalSet(name).then(() => `Applied ${name}.`),
  calStored: ({ name }, { desk }) => desk.addStored(name),
  calExtension: ({ delaySeconds, lossDb }, { desk }) => desk.add({ method: 'extension', delaySeconds, lossDb }),
  calFixture({ files }, { desk }) {
    const [first, second] = files.map((file) => parseSweep(bytesOf(file), file.name));
    desk.add(second ? fixtureHalves(first, second) : splitThru(first));
  },
  calRemove: (_, { desk }) => void (desk.applied = []),

  simChange: ({ knob, change }, bench) => bench.hands().change(knob, change),
  simConnect: ({ what }, bench) => bench.hands().connect(what),
  simShort: ({ after }, bench) => bench.hands().short(after),
  simFault: ({ fault }, bench) => bench.hands().inject(fault),
};

export async function obey(command: Command, bench: Bench): Promise<string | undefined> {
  if (bench.desk.isOpen && NOT_WHILE_CALIBRATING.includes(command.type))
    throw new InputError('finish or cancel the calibration first');
  try {
    return (await HANDLERS[command.type](command as never, bench)) ?? undefined;
  } finally {
    if (command.type.startsWith('cal')) bench.revision++;
    bench.emit('change');
  }
}
