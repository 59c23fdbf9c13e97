import { PRESET, type Channel, type Stimulus } from './channel.js';
import { SimulatedInstrument, type Model } from './instrument.js';
import { numberAt, ScpiError, type Command } from './scpi-device.js';

export const HP_MODELS = {
  hp8753: { identity: 'HEWLETT PACKARD,8753D,SIMULATED,6.14', rangeHz: [30e3, 6e9], powerDbm: [-85, 10] },
  hp8720: { identity: 'HEWLETT PACKARD,8720D,SIMULATED,6.12', rangeHz: [50e6, 20.05e9], powerDbm: [-70, 5] },
} satisfies Record<string, Partial<Model>>;

const POINTS = [3, 11, 21, 26, 51, 101, 201, 401, 801, 1601];
const IF_BANDWIDTHS_HZ = [10, 30, 100, 300, 1000, 3000];
const SWEEP_TYPES = { LINFREQ: 'LIN', LOGFREQ: 'LOG' } as const;

/** 24 characters: a sign or a blank, three digits, fifteen more after the point, and the exponent. */
function hpNumber(value: number): string {
  const [digits, exponent] = value.toExponential(15).split('e');
  return `${digits.padStart(20)}E${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}

/** Its language is a flat list of codes. It keeps only the last reply, and its OPC? waits for the command that follows. */
export class SimulatedHp8753 extends SimulatedInstrument {
  override readonly deviceNames = ['gpib0,16'];
  protected freeRunning = true;
  #parameter = 'S11';
  /** On hold, the data stay those of the parameter that was swept. */
  #swept = 'S11';
  #trigger = 'EXTTOFF';
  /** The longest first, since data follow a code without a space. */
  readonly #codes: string[];

  constructor(
    channel: Channel,
    readonly model: (typeof HP_MODELS)[keyof typeof HP_MODELS],
  ) {
    super(channel, { ...model, mostPoints: 1601, widestIfHz: 3000 }, false);
    this.device.remove(/^(?!SIM)/);
    const commands = [...this.#stimulusCodes(), ...this.#sweepCodes()];
    this.device.add(commands);
    this.#codes = commands.map(({ header }) => header).sort((a, b) => b.length - a.length);
    channel.interpolates = false;
    channel.set({ ifBandwidthHz: 3000 });
  }

  override async answer(message: string): Promise<Buffer | null> {
    if (/^:?SIM/i.test(message)) return super.answer(message);
    let [reply, isAwaited] = [null as Buffer | null, false];
    for (const unit of message.toUpperCase().split(';')) {
      const text = unit.trim().replace(/^\*/, '');
      isAwaited ||= text === 'OPC?';
      if (text === '' || text === 'OPC?') continue;
      const code = this.#codes.find((each) => text.startsWith(each)) ?? text;
      const rest = text.slice(code.length).trim();
      const isOutput = rest === '?' || code.startsWith('OUTP');
      reply = (await this.device.execute(isOutput ? `${code}?` : `${code} ${rest}`)) ?? reply;
      if (isAwaited) [reply, isAwaited] = [Buffer.from('1\n'), false];
    }
    return reply?.[0] === 35 ? reply.subarray(0, -1) : reply;
  }

  protected override encode(values: ArrayLike<number>): string | Buffer {
    if (this.format === 'ASC')
      return Array.from(values, (value, k) => hpNumber(value) + (k % 2 ? '\n' : ','))
        .join('')
        .slice(0, -1);
    const body = Buffer.from((this.format === 64 ? Float64Array : Float32Array).from(values).buffer);
    body[this.format === 64 ? 'swap64' : 'swap32']();
    return Buffer.concat([Buffer.from([35, 65, body.length >> 8, body.length & 255]), body]);
  }

  /** It has no traces to delete. A hand can choose another parameter. */
  protected deleteTrace(): void {
    this.#parameter = this.#parameter === 'S11' ? 'S21' : 'S11';
  }

  protected preset(): void {
    [this.#parameter, this.freeRunning, this.channel.corrected] = ['S11', true, false];
    this.channel.set({ ...PRESET, stopHz: this.model.rangeHz[1], ifBandwidthHz: 3000 });
  }

  /** A value that is out of range is moved to the nearest that it has, without an error. */
  #stimulusCodes(): Command[] {
    const { channel, model } = this;
    const number = (header: string, get: () => number, change: (value: number) => Partial<Stimulus>): Command => ({
      header,
      query: () => hpNumber(get()),
      set: (parameters) => {
        const wasCorrected = channel.corrected;
        channel.set(change(numberAt(parameters)));
        if (wasCorrected && !channel.corrected) this.device.report(66, 'CORRECTION TURNED OFF');
      },
    });
    const within = (value: number, [least, most]: number[]): number => Math.max(least, Math.min(most, value));
    const listed = (value: number, list: number[]): number => list.find((each) => each >= value) ?? list.at(-1)!;
    const isSecond = (): boolean => this.#parameter.endsWith('2') && channel.stimulus.secondPowerDbm !== null;
    return [
      number(
        'STAR',
        () => channel.stimulus.startHz,
        (hz) => ({ startHz: within(hz, model.rangeHz), stopHz: Math.max(hz, channel.stimulus.stopHz) }),
      ),
      number(
        'STOP',
        () => channel.stimulus.stopHz,
        (hz) => ({ stopHz: within(hz, model.rangeHz), startHz: Math.min(hz, channel.stimulus.startHz) }),
      ),
      number(
        'POIN',
        () => channel.stimulus.points,
        (points) => ({ points: listed(points, POINTS) }),
      ),
      number(
        'IFBW',
        () => channel.stimulus.ifBandwidthHz,
        (hz) => ({ ifBandwidthHz: listed(hz, IF_BANDWIDTHS_HZ) }),
      ),
      number(
        'POWE',
        () => (isSecond() ? channel.stimulus.secondPowerDbm! : channel.stimulus.powerDbm),
        (dbm) => ({ [isSecond() ? 'secondPowerDbm' : 'powerDbm']: within(dbm, model.powerDbm) }),
      ),
      { header: 'SWET', query: () => hpNumber(channel.sweepSeconds) },
      ...Object.entries(SWEEP_TYPES).map(([header, type]) =>
        option(
          header,
          () => channel.stimulus.type === type,
          () => channel.set({ type }),
        ),
      ),
    ];
  }

  #sweepCodes(): Command[] {
    const { channel, device } = this;
    const sweep = async (): Promise<void> => {
      this.freeRunning = false;
      if (this.#trigger !== 'EXTTOFF') return;
      this.#swept = this.#parameter;
      channel.trigger();
      await channel.idle();
    };
    const correct = (on: boolean): void => {
      if (on && !channel.canCorrect) throw new ScpiError(63, 'CALIBRATION REQUIRED');
      channel.corrected = on;
    };
    return [
      { header: 'IDN', query: () => this.model.identity },
      { header: 'OUTPERRO', query: () => device.errors.shift() ?? '0,"NO ERRORS"' },
      { header: 'OUTPDATA', query: () => this.trace(this.freeRunning ? this.#parameter : this.#swept) },
      { header: 'PRES', set: () => this.preset() },
      { header: 'SING', set: sweep },
      { header: 'CALIFUL2', query: () => String(Number(channel.calSet !== null)) },
      { header: 'CALITRL2', query: () => '0' },
      ...([32, 64, 'ASC'] as const).map((format, k) => ({ header: `FORM${k + 2}`, set: () => (this.format = format) })),
      ...['CONT', 'HOLD'].map((header) =>
        option(
          header,
          () => this.freeRunning === (header === 'CONT'),
          () => (this.freeRunning = header === 'CONT'),
        ),
      ),
      ...['S11', 'S21', 'S12', 'S22'].map((header) =>
        option(
          header,
          () => this.#parameter === header,
          () => (this.#parameter = header),
        ),
      ),
      ...['EXTTOFF', 'EXTTON', 'EXTTPOIN', 'MANTRIG'].map((header) =>
        option(
          header,
          () => this.#trigger === header,
          () => (this.#trigger = header),
        ),
      ),
      ...toggle('CORR', () => channel.corrected, correct),
      ...toggle(
        'CORI',
        () => channel.interpolates,
        (on) => [(channel.interpolates = on), channel.set({})],
      ),
      ...toggle(
        'AVERO',
        () => channel.averaging,
        (on) => (channel.averaging = on),
      ),
      ...toggle(
        'POWT',
        () => !channel.isOutputOn,
        (on) => (channel.isOutputOn = !on),
      ),
    ];
  }
}

function option(header: string, isChosen: () => boolean, choose: () => unknown): Command {
  return { header, query: () => String(Number(isChosen())), set: choose };
}

function toggle(header: string, isOn: () => boolean, turn: (on: boolean) => unknown): Command[] {
  return [
    { header, query: () => String(Number(isOn())) },
    { header: `${header}ON`, set: () => turn(true) },
    { header: `${header}OFF`, set: () => turn(false) },
  ];
}
