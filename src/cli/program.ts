/** The commands and their flags. Each command's code is loaded only when it runs, which keeps --help quick. */
import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { DIALECTS } from '../../drivers/dialects.js';
import { LINKS, MODELS } from '../../drivers/simulator/models.js';
import { PLANTS } from '../../drivers/simulator/plants.js';
import { numbersIn, withWildcardsExpanded } from './lists.js';
import { description, version } from './version.js';

const integer =
  (least: number, most: number) =>
  (text: string): number => {
    if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most)
      throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
    return Number(text);
  };
function portPair(text: string): number[] {
  const ports = numbersIn(text).map(integer(1, 99));
  if (ports.length !== 2 || ports[0] === ports[1])
    throw new InvalidArgumentError('It must be two different ports, like 1,2.');
  return ports;
}
function amount(text: string): number {
  if (!/^[\d.]/.test(text) || !Number.isFinite(Number(text)))
    throw new InvalidArgumentError('It must be a number, 0 or more.');
  return Number(text);
}
function celsius(text: string): number {
  const value = /^\s*[-+−]?[\d.]+\s*$/.test(text) ? Number(text.replace('−', '-')) : NaN;
  if (!(value >= -273 && value <= 1000)) throw new InvalidArgumentError('It must be in °C, like -30.');
  return value;
}
function day(text: string): string {
  if (!/^\d{4}-\d\d-\d\d$/.test(text) || Number.isNaN(Date.parse(text)))
    throw new InvalidArgumentError('It must be a day, like 2026-01-31.');
  return text;
}
const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

const OPTIONS = {
  design: () => new Option('--design <file>', 'the design, or the name of an example'),
  instrument: () =>
    new Option('--instrument <resource>', 'a VISA resource string, such as TCPIP::192.168.1.10::5025::SOCKET'),
  calibration: () =>
    new Option('--calibration <file>', 'apply a calibration; repeat it for a chain').argParser(repeated),
  ports: () => new Option('--ports <a,b>', 'the two ports to take from a larger file').argParser(portPair),
  flipped: () => new Option('--flipped <file>', 'a sweep of the filter turned round, for S12 and S22'),
  also: () =>
    new Option('--also <file>', 'a two-port sweep of a multiplexer’s next channel; repeat it for each').argParser(
      repeated,
    ),
  golden: () => new Option('--golden <file>', 'tune toward the sweep of a good unit'),
  record: () => new Option('--record <folder>', 'keep the project in this folder, new or empty at first'),
  learnt: () => new Option('--learnt <folder>', 'start from what another project has learnt of the knobs'),
  lot: () => new Option('--lot <text>', 'the lot of the units'),
  operator: () => new Option('--operator <text>', 'who is at the bench'),
  seed: () =>
    new Option('--seed <number>', 'the seed of the random numbers').argParser(integer(0, 2 ** 32 - 1)).default(1),
  force: () => new Option('--force', 'overwrite files that exist'),
  json: () => new Option('--json', 'print JSON, a line for each input'),
};
const SWEEP_INPUT = ['calibration', 'ports', 'flipped', 'json'] as const;

export const program = new Command('gaptune')
  .description(description)
  .version(version)
  .exitOverride()
  .showHelpAfterError('Add --help for the usage.')
  .addHelpText(
    'afterAll',
    '\nExit status: 0 done; 1 a fit is distrusted or a limit fails; 2 bad usage or input; 3 an instrument fault.',
  );

function command(
  usage: string,
  summary: string,
  load: () => Promise<{ run(...given: never[]): unknown }>,
  required: readonly (keyof typeof OPTIONS)[],
  optional: readonly (keyof typeof OPTIONS)[],
): Command {
  const made = program.command(usage).description(summary);
  for (const name of required) made.addOption(OPTIONS[name]().makeOptionMandatory());
  for (const name of optional) made.addOption(OPTIONS[name]());
  if ([...required, ...optional].includes('instrument') && !usage.startsWith('change'))
    made
      .addOption(new Option('--dialect <name>', 'the SCPI dialect of a model that is not known').choices(DIALECTS))
      .hook('preAction', () => {
        const { dialect, instrument } = made.opts<{ dialect?: string; instrument?: string }>();
        if (dialect && instrument) made.setOptionValue('instrument', `${dialect}::${instrument}`);
      });
  return made.action(async (...given: unknown[]) => {
    for (const name of ['replay', 'halves']) {
      const paths = made.getOptionValue(name) as string[] | undefined;
      if (paths) made.setOptionValue(name, withWildcardsExpanded(paths));
    }
    const expanded = given.map((each) => (Array.isArray(each) ? withWildcardsExpanded(each as string[]) : each));
    await (await load()).run(...(expanded as never[]));
  });
}

command(
  'station',
  'tune live, in the browser; with no source, on the simulator',
  () => import('./station.js'),
  [],
  ['design', 'instrument', 'record', 'golden', 'learnt', 'lot', 'operator', 'calibration', 'ports', 'seed'],
)
  .addOption(new Option('--replay <paths...>', 'play files, folders or projects').conflicts('instrument'))
  .addOption(new Option('--watch <folder>', 'play a folder, and each file that appears in it').conflicts('instrument'))
  .option(
    '--data <folder>',
    'the project’s folder, where the page also saves reports and finds designs',
    'gaptune-data',
  )
  .option('--resume', 'take up the project’s last design, source, calibration and unit')
  .option('--port <number>', 'the page’s port; 0 picks a free one (default: 8363, or a free one)', integer(0, 65535))
  .option('--host <address>', 'listen on this address; every request then needs the token')
  .addOption(
    new Option('--token <text>', 'the token, of 16 characters or more (default: a random one)').env('GAPTUNE_TOKEN'),
  );

command(
  'simulate',
  'serve a simulated analyzer with a mis-etched filter',
  () => import('./simulate.js'),
  ['design'],
  ['seed'],
)
  .option('--port <number>', '0 picks a free one', integer(0, 65535), 5025)
  .addOption(
    new Option('--model <name>', 'pna by default; old-pna refuses all that is not confirmed on the E8363B').choices(
      MODELS,
    ),
  )
  .addOption(
    new Option('--link <name>', 'how it is reached; by default a socket, or an HP’s Prologix adapter').choices(LINKS),
  )
  .addOption(new Option('--plant <fault>', 'a fault of the unit or of its sweep').choices(PLANTS))
  .option('--portmapper', 'with vxi11, also answer on port 111');

command(
  'change <changes>',
  'change the knobs of a simulated filter, like g2=-0.1,g3=0.05',
  () => import('./change.js'),
  ['instrument'],
  [],
);

command(
  'measure',
  'write one sweep as Touchstone',
  () => import('./measure.js'),
  ['instrument', 'design'],
  ['calibration', 'force', 'json'],
)
  .requiredOption('--out <file>', 'the file to write')
  .option('--flip', 'with S11 and S21 alone, ask for the filter to be turned round, and measure again');

command(
  'inspect <files...>',
  'say what a sweep file holds',
  () => import('./inspect.js'),
  [],
  [...SWEEP_INPUT, 'force'],
).option('--out <file>', 'write the sweep as Touchstone 1, or as CSV if the name ends in .csv');

command(
  'extract <files...>',
  'fit the coupling matrix',
  () => import('./extract.js'),
  ['design'],
  ['also', ...SWEEP_INPUT],
)
  .option('--track', 'the files are successive sweeps of one unit')
  .option('--explain', 'say what the search tried, and why it stopped');

command(
  'advise <file>',
  'say which knob to change, which way and by how much',
  () => import('./advise.js'),
  ['design'],
  ['golden', 'record', 'learnt', 'lot', 'operator', 'also', ...SWEEP_INPUT, 'force'],
)
  .option('--applied <changes>', 'what was changed since the recording’s last sweep, like g2=-0.1,s1-2=0.05', repeated)
  .option('--correct <move>', 'what a move of the list really was, like 3=-0.1', repeated)
  .option('--take-back <move>', 'the number of a move that was never made', repeated)
  .option('--reset <knob>', 'forget what has been learnt of a knob', repeated)
  .option('--best', 'plan for the best response, not for the fewest moves')
  .option('--serial <text>', 'the unit’s serial number; a new one starts the next unit')
  .option('--temperature <°C>', 'the sweep is the unit’s at this temperature', celsius)
  .option('--note <text>', 'a note for the recording')
  .option('--next-board <file>', 'write the next board: a table if the name ends in .csv, or else a design', repeated);

command(
  'tune',
  'make the moves too: through a field solver, or with a motor',
  () => import('./tune.js'),
  ['design'],
  ['instrument', 'record', 'golden', 'learnt', 'calibration', 'ports', 'force', 'json'],
)
  .option('--solver <command>', 'a program that reads {dimensions} and writes the Touchstone file {out}')
  .option('--mover <command>', 'a program that turns {knob} by {change}, and ends when that is done')
  .option('--most <number>', 'runs or moves (default: 15 runs, or 10 moves for each knob)', integer(1, 1e5))
  .option('--data <folder>', 'the project’s folder', 'gaptune-data')
  .option('--resume', 'with --solver: go on after the project’s last run')
  .option('--serial <text>', 'the unit’s serial number')
  .option(
    '--port <number>',
    'with --mover: serve the page, to watch it and stop it; 0 picks a free port',
    integer(0, 65535),
  )
  .option('--out <file>', 'write the final settings as JSON');

command(
  'ness [files...]',
  'tune one resonator at a time by Ness’s method, live or on a sweep of each step',
  () => import('./ness.js'),
  ['design'],
  ['instrument', 'calibration', 'ports', 'json'],
);

command(
  'verify <files...>',
  'judge sweeps, or each unit of a project, against the limits',
  () => import('./verify.js'),
  ['design'],
  ['also', ...SWEEP_INPUT, 'force'],
)
  .option('--report <file>', 'write a report: PDF if the name ends in .pdf, or else HTML')
  .option('--csv <file>', 'write a summary with a row for each unit')
  .option('--serial <text>', 'the serial number, for one file (default: its name)')
  .option('--before <file>', 'the same unit before tuning, for the report')
  .option('--temperatures <a,b,…>', 'the files are one unit at these temperatures in °C, like -30,23,70', (text) =>
    numbersIn(text).map(celsius),
  )
  .option('--lot <text>', 'only the units of this lot')
  .option('--operator <text>', 'only the units of this operator')
  .option('--from <day>', 'only the units that arrived on this day or later, like 2026-01-31', day)
  .option('--to <day>', 'only the units that arrived on this day or earlier', day)
  .option('--search <text>', 'only the units with this in their serial number, lot, operator or notes');

command('export <project>', 'write a project’s sweeps as Touchstone files', () => import('./export.js'), [], ['force'])
  .requiredOption('--out <folder>', 'the folder to write to')
  .option('--serial <text>', 'only this unit’s')
  .option('--last', 'only the sweep that each unit is judged by');

command(
  'synth <design>',
  'synthesize the coupling matrix and the dimensions',
  () => import('./synth.js'),
  [],
  ['force', 'json'],
)
  .option('--s2p <file>', 'write the response as Touchstone')
  .option('--csv <file>', 'write the matrix as CSV')
  .option('--out <file>', 'write a complete design file')
  .option('--plot <file>', 'write the response as SVG')
  .option('--energy <file>', 'write each resonator’s stored energy against frequency as CSV')
  .option('--solution <number>', 'which of a cascade’s solutions to use', integer(1, 1e6), 1);

command(
  'layout <design>',
  'draw the filter as open loops, or correct a drawing from its sweep',
  () => import('./layout.js'),
  [],
  [...SWEEP_INPUT, 'force'],
)
  .option('--measured <file>', 'a sweep of the design’s board, from the bench or a field solver')
  .addOption(
    new Option(
      '--dimensions <file>',
      'draw the design’s board with these settings of its knobs, as "tune" writes them',
    ).conflicts('measured'),
  )
  .option('--out <file>', 'write the design with its complete board')
  .option(
    '--files <folder>',
    'write a zip to order from, a panel, DXF, SVG, files for KiCad, an openEMS model and the design',
  )
  .option('--data <folder>', 'the project that keeps what boards have shown of a named substrate', 'gaptune-data');

command(
  'predict <design>',
  'solve the design’s board with the field model',
  () => import('./predict.js'),
  [],
  ['force', 'json'],
).option('--out <file>', 'write its sweep as Touchstone');

command(
  'yield <design>',
  'estimate the yield from the manufacturing tolerances',
  () => import('./yield.js'),
  [],
  ['seed', 'json'],
).option('--trials <number>', 'how many units to draw', integer(10, 1e6), 1000);

command(
  'calibrate',
  'make a calibration, or use the analyzer’s own',
  () => import('./calibrate.js'),
  [],
  ['instrument', 'design', 'force'],
)
  .addArgument(
    new Argument('<method>', 'the last three work on the analyzer').choices([
      'solt',
      'one-path',
      'one-port',
      'trl',
      'fixture',
      'extension',
      'list',
      'apply',
      'guided',
    ]),
  )
  .option('--out <file>', 'the calibration file to write')
  .option('--standards <folder>', 'take each step from a file named after it, and not from an analyzer')
  .option(
    '--kit <kit>',
    'a kit file (default: ideal standards); for guided, one of the analyzer’s kits or ECal modules',
  )
  .addOption(
    new Option('--reflect <kind>', 'trl: what the reflect is near').choices(['short', 'open']).default('short'),
  )
  .option('--switch-terms <file>', 'trl on raw data: the forward term as S21, the reverse one as S12')
  .option(
    '--halves <files...>',
    'fixture: the half at port 1, then that at port 2, each with its port 1 toward the analyzer',
  )
  .option('--thru <file>', 'fixture: a 2x-thru')
  .option('--delay <a,b>', 'extension: each port’s delay, like 120ps,135ps')
  .option('--loss <a,b>', 'extension: each port’s loss in dB at 1 GHz', '0,0')
  .option('--set <name>', 'apply: the cal set')
  .option('--connector <name>', 'guided: the filter’s connector; repeat it if port 2 differs', repeated);

command(
  'doctor',
  'try each command that the driver relies on, and write a report',
  () => import('./doctor.js'),
  ['instrument'],
  ['design', 'force', 'json'],
).option('--out <file>', 'the report (default: gaptune-doctor and the time, here)');

command(
  'init [file]',
  'start a design from an example, a sweep or a matrix',
  () => import('./init.js'),
  [],
  ['also', ...SWEEP_INPUT, 'force'],
)
  .addOption(new Option('--sweep <file>', 'a sweep of the filter, roughly in tune').conflicts(['example', 'matrix']))
  .option(
    '--order <number>',
    'with --sweep: the number of resonators, for a filter that is far off tune',
    integer(1, 40),
  )
  .option('--example <name>', 'the example to copy', 'triple-band')
  .addOption(new Option('--matrix <file>', 'a coupling matrix, as a table or as published').conflicts('example'))
  .option('--center <frequency>', 'with --matrix, like "3.56 GHz"')
  .option('--bandwidth <frequency>', 'with --matrix')
  .addOption(
    new Option('--matrix-ports <place>', 'which rows are the ports').choices(['ends', 'last', 'first', 'none']),
  )
  .addOption(new Option('--matrix-scale <scale>', 'what the entries are').choices(['normalised', 'k', 'MHz']))
  .option('--external-q <a,b>', 'the external Qs of an N×N matrix', (text) => numbersIn(text).slice(0, 2).map(amount))
  .option('--zero-below <level>', 'leave out normalised entries below this', amount);
