/** A simulated PNA's triggering: one source, one scope, and a mode for each channel. Only channel 1 has data. */
import type { Channel } from './channel.js';
import {
  choiceSetting,
  confirmed,
  numberSetting,
  ScpiError,
  scpiInteger,
  scpiText,
  switchSetting,
  type Command,
} from './scpi-device.js';

export class PnaTrigger {
  source = 'IMM';
  scope = 'ALL';
  /** What one manual trigger takes of channel 1. */
  perTrigger = 'CHAN';
  readonly modes = new Map([[1, 'CONT']]);
  #groups = 1;
  /** The mode of a sweep that is under way and will end on hold. */
  #ending = '';

  constructor(
    readonly channel: Channel,
    readonly oldFirmware: boolean,
  ) {}

  preset(): void {
    [this.source, this.scope, this.perTrigger] = ['IMM', 'ALL', 'CHAN'];
    this.modes.clear();
    this.modes.set(1, 'CONT');
  }

  commands(): Command[] {
    const { channel, modes } = this;
    const existing = (number: number): number => {
      if (!modes.has(number)) throw new ScpiError(122, 'Channel not found');
      return number;
    };
    const setSource = (source: string): void => void [(this.source = source), channel.abort()];
    const setPerTrigger = (share: string): void =>
      void ([this.perTrigger, this.scope] = [share, share === 'CHAN' ? this.scope : 'CURR']);
    return [
      ...confirmed([
        switchSetting(
          'INITiate1:CONTinuous',
          () => this.source === 'IMM',
          (on) => setSource(on ? 'IMM' : 'MAN'),
        ),
        { header: 'INITiate1[:IMMediate]', set: () => this.#initiate() },
        choiceSetting(
          'SENSe#:SWEep:MODE',
          ['HOLD', 'CONTinuous', 'GROups', 'SINGle'],
          ([number]) => (number === 1 && channel.isSweeping && this.#ending) || modes.get(existing(number))!,
          (mode, [number]) => this.#setMode(existing(number), mode),
        ),
      ]),
      choiceSetting('TRIGger[:SEQuence]:SOURce', ['IMMediate', 'MANual', 'EXTernal'], () => this.source, setSource),
      choiceSetting(
        'TRIGger[:SEQuence]:SCOPe',
        ['ALL', 'CURRent'],
        () => this.scope,
        (scope) => ([this.scope, this.perTrigger] = [scope, scope === 'ALL' ? 'CHAN' : this.perTrigger]),
      ),
      choiceSetting('SENSe1:SWEep:TRIGger:MODE', ['CHANnel', 'SWEep', 'POINt'], () => this.perTrigger, setPerTrigger),
      switchSetting(
        'SENSe1:SWEep:TRIGger:POINt',
        () => this.perTrigger === 'POIN',
        (on) => setPerTrigger(on ? 'POIN' : 'CHAN'),
      ),
      numberSetting(
        'SENSe1:SWEep:GROups:COUNt',
        [1, 1024],
        () => this.#groups,
        (count) => (this.#groups = Math.round(count)),
        scpiInteger,
      ),
      { header: 'SYSTem:CHANnels:CATalog', query: () => scpiText([...modes.keys()].join(',')) },
      { header: 'SYSTem:ACTive:CHANnel', query: () => scpiInteger(1) },
    ];
  }

  #setMode(number: number, mode: string): void {
    if (this.oldFirmware && !['HOLD', 'CONT'].includes(mode)) throw new ScpiError(-224, 'Illegal parameter value');
    const sweeps = this.source === 'IMM' ? ({ SING: 1, GRO: this.#groups }[mode] ?? 0) : 0;
    this.modes.set(number, sweeps > 0 ? 'HOLD' : mode);
    if (number !== 1) return;
    this.channel.abort();
    this.#ending = sweeps > 0 ? mode : '';
    if (sweeps > 0) this.channel.trigger(sweeps);
  }

  /** A channel that is not on hold takes the trigger first. One of a point or a port leaves the old trace all but whole. */
  #initiate(): void {
    if (this.source !== 'MAN') throw new ScpiError(-213, 'Init ignored');
    const isTaken = this.modes.get(1) === 'HOLD' && [...this.modes.values()].some((mode) => mode !== 'HOLD');
    this.#ending = '';
    if (!isTaken && this.perTrigger === 'CHAN') this.channel.trigger();
  }
}
