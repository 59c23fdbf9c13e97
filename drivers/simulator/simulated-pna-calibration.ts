/**
 * The simulated PNA's cal sets and guided calibration. It refuses a wrong standard, and otherwise corrects perfectly.
 */
import type { CalSet, Channel } from './channel.js';
import {
  numberAt,
  oneOf,
  numberSetting,
  ScpiError,
  scpiInteger,
  scpiText,
  switchSetting,
  textAt,
  type Command,
} from './scpi-device.js';
import type { Connected } from './test-set.js';

const CONNECTORS = ['APC 3.5 female', 'APC 3.5 male'];
const UNUSED = 'Not used';
const [MECHANICAL, ECAL] = ['85052D', 'N4691-60004 ECal'];
const STANDARDS: readonly Connected[] = ['open1', 'short1', 'load1', 'open2', 'short2', 'load2', 'thru'];
const GUIDED = 'SENSe1:CORRection:COLLect:GUIDed';

export function calibrationCommands(channel: Channel): Command[] {
  const sets: CalSet[] = [channel.calSet!, { name: 'Narrow', stimulus: channel.stimulus }];
  const extension = { on: false, seconds: [0, 0] };
  let kit = '';
  /** The ports that have a connector. They stay so from one calibration to the next. */
  const used = new Set<number>();
  /** The steps of the calibration under way. An ECal module has one, and needs no standard. */
  let steps: { standard?: Connected; done: boolean }[] = [];

  const activate = (set: CalSet, withStimulus: boolean): void => {
    channel.calSet = set;
    if (withStimulus && set.stimulus) channel.set(set.stimulus);
    channel.corrected = channel.canCorrect;
  };
  const stepAt = (number: string): (typeof steps)[number] =>
    steps[Math.round(numberAt([number], 0, 1, steps.length)) - 1];
  return [
    { header: 'CALCulate1:CORRection:INDicator', query: () => channel.indicator },
    {
      header: 'CALCulate1:CORRection:TYPE',
      query: () =>
        scpiText(!channel.corrected ? '' : channel.testSet.ports > 2 ? 'Full 4 Port(1,2,3,4)' : 'Full 2 Port SOLT'),
    },
    switchSetting(
      'SENSe1:CORRection:EXTension[:STATe]',
      () => extension.on,
      (on) => (extension.on = on),
    ),
    ...[0, 1].map((port) =>
      numberSetting(
        `SENSe1:CORRection:EXTension:PORT${port + 1}[:TIME]`,
        [-10, 10],
        () => extension.seconds[port],
        (seconds) => (extension.seconds[port] = seconds),
      ),
    ),
    { header: 'SENSe1:CORRection:CSET:CATalog', query: () => scpiText(sets.map(({ name }) => name).join(',')) },
    {
      header: 'SENSe1:CORRection:CSET:ACTivate',
      query: () => scpiText(channel.calSet?.name ?? 'No Calset Selected'),
      set(parameters) {
        const set = sets.find(({ name }) => name === textAt(parameters));
        if (!set) throw new ScpiError(163, 'Requested Cal Set was not found');
        activate(set, /^(1|ON)$/i.test(textAt(parameters, 1)));
      },
    },
    { header: `${GUIDED}:CONNector:CATalog`, query: () => scpiText(CONNECTORS.join(', ')) },
    {
      header: `${GUIDED}:CONNector:PORT#`,
      set: (parameters, [port]) => used[oneOf([...CONNECTORS, UNUSED], parameters) === UNUSED ? 'delete' : 'add'](port),
    },
    { header: `${GUIDED}:CKIT:PORT#:CATalog`, query: () => scpiText(`${MECHANICAL}, ${ECAL}`) },
    { header: `${GUIDED}:CKIT:PORT#`, set: (parameters) => (kit = oneOf([MECHANICAL, ECAL], parameters)) },
    {
      header: `${GUIDED}:INITiate`,
      set() {
        if (Math.max(...used) > 2) throw new ScpiError(-221, 'Settings conflict; a port has a connector but no kit');
        steps = kit === ECAL ? [{ done: false }] : STANDARDS.map((standard) => ({ standard, done: false }));
      },
    },
    { header: `${GUIDED}:STEPs`, query: () => scpiInteger(steps.length) },
    {
      header: `${GUIDED}:DESCription`,
      query(parameters) {
        const { standard } = stepAt(textAt(parameters));
        return scpiText(
          !standard
            ? 'Connect the ECal module to both ports'
            : standard === 'thru'
              ? 'Connect the thru between the ports'
              : `Connect the ${standard.slice(0, -1)} to port ${standard.at(-1)}`,
        );
      },
    },
    {
      header: `${GUIDED}:ACQuire`,
      set(parameters) {
        const step = stepAt(textAt(parameters).replace(/^STAN/i, ''));
        if (step.standard && step.standard !== channel.testSet.connected)
          throw new ScpiError(-221, 'Settings conflict; this is not the standard of this step');
        step.done = true;
      },
    },
    {
      header: `${GUIDED}:SAVE`,
      set() {
        if (steps.length === 0 || !steps.every(({ done }) => done)) throw new ScpiError(168, 'No valid calibration');
        steps = [];
        activate(sets[sets.push({ name: `CalSet_${sets.length - 1}`, stimulus: channel.stimulus }) - 1], false);
      },
    },
    { header: `${GUIDED}:ABORt`, set: () => (steps = []) },
  ];
}
