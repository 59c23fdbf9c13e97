import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { Bench } from '../../dashboards/server/bench.js';
import { serveDashboard } from '../../dashboards/server/server.js';
import { parseResource } from '../../drivers/resource.js';
import { errorAt, InputError } from '../errors.js';
import type { BenchEntry } from '../project/benches.js';
import { readExample, type DesignFile } from '../project/design-file.js';
import { isProject, Project } from '../project/project.js';
import type { Logbook } from '../station/logbook.js';
import { isPlayedAsProject, replayItems } from '../station/replay-items.js';
import { aborted, interruption } from './exit.js';
import { hardwareWith } from './hardware.js';
import { orFailure } from './inputs.js';
import { print, remark } from './output.js';
import { calibrationsOf, designNamed, leaveDesignCopy, openRecord, teach, type KnowledgeOptions } from './settings.js';

interface Options extends KnowledgeOptions {
  readonly design?: string;
  readonly instrument?: string;
  readonly replay?: string[];
  readonly watch?: string;
  readonly record?: string;
  readonly data: string;
  readonly resume?: boolean;
  readonly lot?: string;
  readonly operator?: string;
  readonly seed: number;
  readonly port?: number;
  readonly host?: string;
  readonly token?: string;
}

function tokenOf({ token: given, host }: Options): string | undefined {
  const token = given ?? (host === undefined ? undefined : randomBytes(18).toString('base64url'));
  if (token !== undefined && !/^[\w~.-]{16,200}$/.test(token))
    throw new InputError('--token needs 16 or more letters, digits, dots or dashes');
  return token;
}

/** The design that a project was last used with. */
function lastDesignOf(folder: string): DesignFile | undefined {
  const project = Project.read(folder);
  try {
    const key =
      project.units.all().findLast(({ judged }) => judged)?.judged?.revision ?? project.designs.revisions.at(-1)?.key;
    return key === undefined ? undefined : project.designs.fileOf(key);
  } finally {
    project.close();
  }
}

/** The flags, and with `--resume` the last bench's in place of those that are left out. */
function withLastBench(options: Options): { options: Options; designFile?: DesignFile; last?: BenchEntry } {
  const folder = options.record ?? options.data;
  const project = options.resume && isProject(folder) ? Project.read(folder) : undefined;
  const last = project?.benches.last(options.instrument) ?? project?.benches.last();
  if (options.resume && !last) remark(`${folder}: there is nothing to resume yet.`);
  if (!project || !last) return { options };
  const { source, crew, revision } = last;
  const designFile = options.design === undefined ? project.designs.fileOf(revision) : undefined;
  project.close();
  const hasSource = [options.instrument, options.replay, options.watch].some((each) => each !== undefined);
  const own =
    hasSource || source === 'simulator'
      ? {}
      : source && 'resource' in source
        ? { instrument: source.resource }
        : {
            replay: source?.paths.filter((path) => path !== source.watch) ?? [],
            watch: source?.watch,
            ports: source?.ports,
          };
  const isSameSource = !hasSource || JSON.stringify(source) === JSON.stringify({ resource: options.instrument });
  return { options: { ...crew, ...options, ...own }, designFile, last: isSameSource ? last : undefined };
}

export async function run(given: Options): Promise<void> {
  const { options, last, designFile: resumed } = withLastBench(given);
  const { instrument, replay, watch, record, host, ports, lot = '', operator = '' } = options;
  const paths = [...(replay ?? []), ...(watch === undefined ? [] : [watch])];
  const isOnFiles = replay !== undefined || watch !== undefined;
  const recorded = paths.find(isPlayedAsProject) ?? (record !== undefined && isProject(record) ? record : undefined);
  const chosenDesign =
    options.design !== undefined ? designNamed(options.design) : (resumed ?? (recorded && lastDesignOf(recorded)));
  const designFile =
    chosenDesign || readExample(!isOnFiles && instrument === undefined ? 'triple-band-board' : 'triple-band');
  const played: Logbook[] = [];
  const items = replayItems(paths, designFile, ports, (logbook) => played.push(logbook));
  if (paths.length > 0 && items.length === 0 && watch === undefined)
    throw errorAt(paths[0], undefined, 'there is no sweep in it');
  // One bad file among many is shown when its turn comes. A lone one is refused now.
  if (items.length === 1 && watch === undefined) items[0].load();
  if (instrument !== undefined) parseResource(instrument);
  const token = tokenOf(options);

  const project = record === undefined ? Project.open(options.data, true) : openRecord(record, designFile, true);
  const calibrations =
    last && !options.calibration ? project.benches.calibrations(last.calibrations) : calibrationsOf(options);
  const signal = interruption();
  const isFresh = !chosenDesign && !isOnFiles;
  const bench = new Bench(designFile, {
    hardware: hardwareWith(options.seed),
    isFresh,
    dataFolder: options.data,
    project,
  });
  try {
    const { logbook, intake } = bench.station;
    logbook.crew = { lot, operator };
    Object.assign(intake.chosenGolden, teach(logbook, designFile, options, calibrations));
    for (const other of record === undefined ? [] : played) logbook.copyUnits(other);
    const server = await serveDashboard(bench, { host, port: options.port, token });
    try {
      const files = { paths: paths.map((path) => resolve(path)), watch: watch && resolve(watch), ports };
      const choice = isOnFiles ? { items, files } : instrument === undefined ? 'simulator' : { resource: instrument };
      await bench.use(choice, calibrations, last !== undefined);
      project.saveSoon();
      if (record !== undefined && project.store.fault === null) leaveDesignCopy(project, designFile);
      for (const each of [project, ...played.map((other) => other.project)]) each.damage.forEach(remark);
      if (project.store.fault !== null) remark(`Nothing is being saved. ${project.store.fault}`);
      print(server.url);
      await aborted(signal);
    } finally {
      await server.close();
    }
  } finally {
    await bench.close().finally(() => closeProject(project));
  }
}

/** One more try, and then the plain truth. */
function closeProject(project: Project): void {
  const hasWork = project.store.waiting.some(({ topic }) => topic.startsWith('unit/'));
  const saved = orFailure(() => (project.save(), {}));
  project.close();
  if ('error' in saved && hasWork) remark(`What could not be saved is lost. ${saved.error}`);
}
