import { randomBytes } from 'node:crypto';
import { Bench } from '../../dashboards/server/bench.js';
import type { Hardware } from '../../dashboards/server/hardware.js';
import { serveDashboard } from '../../dashboards/server/server.js';
import { openAnalyzer } from '../../drivers/open-analyzer.js';
import { parseResource } from '../../drivers/resource.js';
import { FAULTS } from '../../drivers/simulator/faults.js';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { CONNECTIONS } from '../../drivers/simulator/test-set.js';
import { errorAt, InputError, quoted } from '../errors.js';
import { readExample } from '../station/design-file.js';
import { watchFolder } from '../station/folder-watch.js';
import { isRecording, Recording } from '../station/recording.js';
import { fileItem, replayItems } from '../station/replay-items.js';
import { aborted, interruption } from './exit.js';
import { print, remark } from './output.js';
import { calibrationsOf, designNamed, knowledgeOf, type KnowledgeOptions } from './settings.js';

interface Options extends KnowledgeOptions {
  readonly design?: string;
  readonly instrument?: string;
  readonly replay?: string[];
  readonly watch?: string;
  readonly record?: string;
  readonly data: string;
  readonly seed: number;
  readonly port?: number;
  readonly host?: string;
  readonly token?: string;
}

function chosen<T extends string>(choices: readonly T[], text: string): T {
  if (!choices.includes(text as T)) throw new InputError(`${quoted(text)} is not one of ${choices.join(', ')}`);
  return text as T;
}

function hardwareWith(seed: number): Hardware {
  return {
    checkResource: (resource) => void parseResource(resource),
    openAnalyzer,
    async startSimulator(design) {
      const simulator = await startSimulator(design, { seed });
      const { testSet, instrument, resource } = simulator;
      return {
        resource,
        state: () => ({
          connected: testSet.connected,
          shortedAfter: testSet.shortedAfter,
          connections: CONNECTIONS,
          faults: FAULTS,
        }),
        change: (knob, amount) => testSet.filter.change(knob, amount),
        connect: (what) => void (testSet.connected = chosen(CONNECTIONS, what)),
        short: (after) => void (testSet.shortedAfter = after),
        inject: (fault) => instrument.faults.inject(chosen(FAULTS, fault)),
        nextBoard: () => testSet.nextFilter(),
        close: () => simulator.close(),
      };
    },
  };
}

export async function run(options: Options): Promise<void> {
  const { instrument, watch, record, host, ports } = options;
  const paths = [...(options.replay ?? []), ...(watch === undefined ? [] : [watch])];
  const recorded = [...paths, ...(record === undefined ? [] : [record])].find(isRecording);
  const designFile =
    options.design !== undefined
      ? designNamed(options.design)
      : recorded
        ? new Recording(recorded).designFile
        : readExample(paths.length === 0 && instrument === undefined ? 'triple-band-board' : 'triple-band');
  const items = replayItems(paths, designFile.design, ports, remark);
  if (paths.length > 0 && items.length === 0 && watch === undefined)
    throw errorAt(paths[0], undefined, 'there is no sweep in it');
  // One bad file among many is shown when its turn comes. A lone one is refused now.
  if (items.length === 1 && watch === undefined) items[0].load(0);
  if (instrument !== undefined) parseResource(instrument);
  const token = options.token ?? (host === undefined ? undefined : randomBytes(18).toString('base64url'));
  if (token !== undefined && !/^[\w~.-]{16,200}$/.test(token))
    throw new InputError('--token needs 16 or more letters, digits, dots or dashes');

  const calibrations = calibrationsOf(options);

  const signal = interruption();
  const bench = await Bench.open(designFile, {
    hardware: hardwareWith(options.seed),
    isFresh: options.design === undefined && !recorded && paths.length === 0,
    dataFolder: options.data,
    recordFolder: record,
    knowledge: knowledgeOf(options, designFile.design),
  });
  try {
    bench.station.options.recorder?.past.index.warnings.forEach(remark);
    const server = await serveDashboard(bench, { host, port: options.port, token });
    let stopWatching: (() => void) | undefined;
    try {
      if (watch !== undefined) stopWatching = watchFolder(watch, (path) => bench.offer(fileItem(path, ports)));
      await bench.use(
        paths.length > 0 ? { items } : instrument === undefined ? 'simulator' : { resource: instrument },
        calibrations,
      );
      print(server.url);
      await aborted(signal);
    } finally {
      stopWatching?.();
      await server.close();
    }
  } finally {
    await bench.close();
  }
}
