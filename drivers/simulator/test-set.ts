/** What lies between the simulated analyzer's receivers: error boxes, cables, and the filter or a standard. */
import { IDEAL_KIT, offsetLine, standardReflection, type Kit, type Reflect } from '../../calibration/kit.js';
import type { Design } from '../../src/design/design.js';
import { isComplete } from '../../src/design/board.js';
import { add, complex, mul, ONE, polar, ZERO, type Complex } from '../../src/numeric/complex.js';
import { at, tabulate } from '../../src/numeric/complex-vector.js';
import { pathNamed } from '../../src/sweep/trace.js';
import { Random } from '../../src/numeric/random.js';
import { pairOf } from '../../src/sweep/many-ports.js';
import { flipped, namedTraces, pointAt, tabulateSweep, type Sweep, type TwoPort } from '../../src/sweep/sweep.js';
import { CavityFilter } from './cavity-filter.js';
import { CopperBoard } from './copper-board.js';
import type { Damage, SimulatedFilter } from './filter.js';
import { MatrixFilter } from './matrix-filter.js';
import { plant, type Planted } from './planted.js';
import type { Plant } from './plants.js';
import { cascade, line } from './two-ports.js';

/**
 * The coaxial standards go on the cables' ends. The last three are on a board, behind the same feed lines as the
 * filter.
 */
export const CONNECTIONS = [
  'filter',
  'flipped',
  'open1',
  'short1',
  'load1',
  'open2',
  'short2',
  'load2',
  'thru',
  'board-thru',
  'board-reflect',
  'board-line',
] as const;
export type Connected = (typeof CONNECTIONS)[number];

export interface Levels {
  readonly ifBandwidthHz: number;
  readonly powerDbm: number;
}

type Network = (hz: number) => TwoPort;

const ends = (S11: Complex, S22: Complex): TwoPort => ({ S11, S21: ZERO, S12: ZERO, S22 });

export function filterOf(design: Design, seed: number): SimulatedFilter {
  if (isComplete(design.board)) return new CopperBoard(design, design.board, seed);
  return design.manufacturing.screwsOutHz && !design.nodes
    ? new CavityFilter(design, seed)
    : new MatrixFilter(design, seed);
}

export class TestSet {
  filter: SimulatedFilter;
  connected: Connected = 'filter';
  /** The port of a multiplexer that the second cable is on. The others have loads. */
  channel = 1;
  /** For Ness's method: the resonators after this one are shorted. */
  shortedAfter: number | null = null;
  /** Takes the filter's place. */
  device: Network | null = null;
  kit: Kit = IDEAL_KIT;
  noisy = true;
  /** A fault of the unit or of its sweep. It goes with the unit. */
  planted: Planted | null = null;
  readonly #random: Random;
  readonly #feeds: Network[];
  readonly #boxes: Network[];
  readonly #idlePorts: ((hz: number) => Complex)[];
  readonly #crosstalk = complex(2e-6, -2e-6);

  constructor(
    readonly design: Design,
    private seed: number,
    /** The analyzer's. With four, each port of a multiplexer has a cable. */
    readonly ports: 2 | 4 = 2,
  ) {
    const random = (this.#random = new Random(seed + 0x10000));
    const wave = (least: number, most: number, longestSeconds: number): ((hz: number) => Complex) => {
      const [size, phase, seconds] = [
        random.uniform(least, most),
        random.uniform(-3, 3),
        random.uniform(0.4, 1) * longestSeconds,
      ];
      return (hz) => polar(size, phase - 2 * Math.PI * hz * seconds);
    };
    this.filter = filterOf(design, seed);
    this.#feeds = [0, 1].map(() => {
      const through = wave(0.992, 0.998, 1.2e-9);
      return (hz) => line(through(hz));
    });
    // The sizes are those of the E8363B's uncorrected test set, from its service guide.
    this.#boxes = [0, 1].map((port) => {
      const [directivity, match, out, back] = [
        wave(0.04, 0.08, 1e-9),
        wave(0.08, 0.16, 2e-9),
        wave(0.85, 1, 3e-9),
        wave(0.85, 1, 3e-9),
      ];
      return (hz) =>
        port === 0
          ? { S11: directivity(hz), S21: out(hz), S12: back(hz), S22: match(hz) }
          : { S11: match(hz), S21: back(hz), S12: out(hz), S22: directivity(hz) };
    });
    this.#idlePorts = [wave(0.03, 0.08, 2e-9), wave(0.03, 0.08, 2e-9)];
  }

  /** A multiplexer's channels stand in the filter's place, for an analyzer that has to be moved among them. */
  get connections(): string[] {
    const loads = this.#loads;
    return [...loads, ...CONNECTIONS.filter((name) => loads.length === 0 || !['filter', 'flipped'].includes(name))];
  }

  get connection(): string {
    return this.connected === 'filter' ? (this.#loads[this.channel - 1] ?? 'filter') : this.connected;
  }

  get #loads(): string[] {
    return this.ports > 2 ? [] : [...new Set(this.design.bandPorts)].sort().map((port) => `L${port}`);
  }

  /** One of `connections`. */
  connect(what: string): void {
    this.channel = this.#loads.indexOf(what) + 1 || this.channel;
    this.connected = CONNECTIONS.find((name) => name === what) ?? 'filter';
  }

  nextFilter(): void {
    [this.filter, this.planted] = [filterOf(this.design, ++this.seed), null];
  }

  plant(name: Plant | null): void {
    this.planted = name && plant(name, this.design, this.filter, new Random(this.seed + 0x20000));
  }

  /** Corrected, it is what is at the cables' ends; raw, it is that as the receivers see it. */
  measure(frequencyHz: Float64Array, corrected: boolean, levels: Levels): Sweep {
    const inner = this.#atCables(frequencyHz);
    const sweep = {
      ...tabulateSweep(frequencyHz, (k, hz) => (corrected ? inner(k, hz) : this.#raw(inner(k, hz), hz))),
      ...(this.ports > 2 && this.connected === 'filter' && { more: this.#further(frequencyHz) }),
    };
    if (!this.noisy) return sweep;
    const floor = 10 ** ((-118 + 10 * Math.log10(levels.ifBandwidthHz / 10) - levels.powerDbm) / 20);
    const traceNoise = 6e-4 * Math.sqrt(levels.ifBandwidthHz / 10e3);
    for (const [, { re, im }] of namedTraces(sweep)) {
      for (let k = 0; k < re.length; k++) {
        const sigma = Math.sqrt((floor ** 2 + traceNoise ** 2 * (re[k] ** 2 + im[k] ** 2)) / 2);
        re[k] += this.#random.normal(sigma);
        im[k] += this.#random.normal(sigma);
      }
    }
    return sweep;
  }

  /** The traces of ports 3 and 4, whose feed lines are like port 2's. They have no error boxes. */
  #further(frequencyHz: Float64Array): Sweep['more'] {
    const { more = {} } = this.filter.sweep(frequencyHz, null, this.planted?.damage);
    const through = (port: number, k: number): Complex => this.#feeds[Math.min(port, 1)](frequencyHz[k]).S21;
    return Object.fromEntries(
      Object.entries(more).map(([name, trace]) => {
        const { to, from } = pathNamed(name);
        return [name, tabulate(frequencyHz.length, (k) => mul(at(trace, k), mul(through(to, k), through(from, k))))];
      }),
    );
  }

  #atCables(frequencyHz: Float64Array): (k: number, hz: number) => TwoPort {
    const { connected, design, filter, kit } = this;
    const [first, second] = connected === 'flipped' ? this.#feeds.toReversed() : this.#feeds;
    const onBoard =
      (inner: (k: number, hz: number) => TwoPort) =>
      (k: number, hz: number): TwoPort =>
        cascade(cascade(first(hz), inner(k, hz)), second(hz));
    if (connected === 'thru') return (_, hz) => offsetLine(kit.thru, hz);
    if (connected === 'board-thru') return onBoard(() => line(ONE));
    if (connected === 'board-line')
      return onBoard((_, hz) => line(polar(0.99, (-Math.PI / 2) * (hz / design.centerHz))));
    if (connected === 'board-reflect') return onBoard(() => ends(polar(0.98, 3), polar(0.98, 3)));
    if (connected !== 'filter' && connected !== 'flipped') {
      return (_, hz) => {
        const reflection = standardReflection(kit, connected.slice(0, -1) as Reflect, hz);
        return connected.endsWith('1') ? ends(reflection, ONE) : ends(ONE, reflection);
      };
    }
    const { device } = this;
    const sweepWith = (damage?: Damage): Sweep => {
      const forward = device
        ? tabulateSweep(frequencyHz, (_, hz) => device(hz))
        : pairOf(filter.sweep(frequencyHz, this.shortedAfter, damage), [0, this.channel]);
      const sweep = connected === 'flipped' ? flipped(forward) : forward;
      return device
        ? sweep
        : tabulateSweep(
            frequencyHz,
            onBoard((k) => pointAt(sweep, k)),
          );
    };
    const sound = sweepWith(this.planted?.damage);
    const sweep = this.planted?.spoil?.(sound, sweepWith) ?? sound;
    return (k) => pointAt(sweep, k);
  }

  /** While one port drives, the other reflects a little of what reaches it. */
  #raw(inner: TwoPort, hz: number): TwoPort {
    const whole = cascade(cascade(this.#boxes[0](hz), inner), this.#boxes[1](hz));
    const [first, second] = this.#idlePorts.map((port) => ({ ...line(ONE), S11: port(hz), S22: port(hz) }));
    const [forward, reverse] = [cascade(whole, second), cascade(first, whole)];
    return {
      S11: forward.S11,
      S21: add(forward.S21, this.#crosstalk),
      S12: add(reverse.S12, this.#crosstalk),
      S22: reverse.S22,
    };
  }
}
