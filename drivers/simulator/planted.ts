/** Faults that can be planted in a simulated unit or in its sweep. */
import { InputError } from '../../src/errors.js';
import { entryName, type Entry } from '../../src/circuit/coupling-matrix.js';
import { designedEntries, type Design } from '../../src/design/design.js';
import { hzAt, omegaAt } from '../../src/circuit/frequency-map.js';
import { range } from '../../src/numeric/arrays.js';
import { add, complex, div, mul, ONE, polar, scale, ZERO, type Complex } from '../../src/numeric/complex.js';
import type { Random } from '../../src/numeric/random.js';
import { mapSweep, pointAt, type Sweep, type TwoPort } from '../../src/sweep/sweep.js';
import type { Damage, SimulatedFilter } from './filter.js';
import type { Plant } from './plants.js';
import { cascade, line } from './two-ports.js';

export interface Planted {
  readonly name: Plant;
  /** As a diagnosis would give it. */
  readonly where: string;
  readonly damage?: Damage;
  /** `sweepWith` gives the sweep at the cables' ends, of the filter with some damage. */
  spoil?(sweep: Sweep, sweepWith: (damage: Damage) => Sweep): Sweep;
}

const atPort =
  (port: number, network: (hz: number) => TwoPort) =>
  (sweep: Sweep): Sweep =>
    mapSweep(sweep, (point, _, hz) => {
      const { S11, S21, S12, S22 } = network(hz);
      return port === 1
        ? cascade({ S11, S21, S12, S22 }, point)
        : cascade(point, { S11: S22, S21: S12, S12: S21, S22: S11 });
    });

/** An impedance in series, in units of the system's. */
const inSeries = (z: Complex): TwoPort => {
  const [reflection, through] = [z, complex(2)].map((each) => div(each, add(z, complex(2))));
  return { S11: reflection, S21: through, S12: through, S22: reflection };
};

const transmissions =
  (forward: (hz: number) => Complex, reverse = forward) =>
  (sweep: Sweep): Sweep =>
    mapSweep(sweep, (point, _, hz) => ({
      ...point,
      S21: mul(point.S21, forward(hz)),
      S12: mul(point.S12, reverse(hz)),
    }));

function crossCoupling(design: Design, random: Random): Entry {
  const all = designedEntries(design).filter(([i, j]) => j - i > 1);
  if (all.length === 0) throw new InputError('this design has no cross coupling to break');
  return random.choice(all);
}

/** Where and how badly is drawn at random. */
export function plant(name: Plant, design: Design, filter: SimulatedFilter, random: Random): Planted {
  const [resonator, port] = [random.integer(1, design.order), random.integer(1, 2)];
  const somewhere = (from: number, to: number): number => hzAt(design, random.uniform(from, to));
  const nudge = { detuning: { resonator, by: random.choice([-1, 1]) * random.uniform(0.1, 0.3) } };
  const inBand = somewhere(...random.choice(design.bands));
  const made = ((): Omit<Planted, 'name'> => {
    switch (name) {
      case 'low-q':
        return { where: String(resonator), damage: { loss: { resonator, times: random.uniform(5, 12) } } };
      case 'shorted':
        return { where: String(resonator), damage: { detuning: { resonator, by: 1e4 } } };
      case 'missing-coupling':
      case 'reversed-coupling': {
        const entry = crossCoupling(design, random);
        const times = name === 'missing-coupling' ? 0 : -random.uniform(0.4, 1);
        return { where: entryName(entry, design), damage: { coupling: { entry, times } } };
      }
      case 'spurious-mode': {
        const [centre, width, depth] = [
          random.uniform(-1.6, 1.6),
          random.uniform(0.01, 0.04),
          random.uniform(0.3, 1.5),
        ];
        const mode = (hz: number): TwoPort =>
          inSeries(div(complex(depth), complex(1, (omegaAt(design, hz) - centre) / width)));
        return { where: '', spoil: atPort(port, mode) };
      }
      case 'connection': {
        const [size, isGap, seconds] = [random.uniform(0.35, 1), random.uniform() < 0.7, random.uniform(2e-9, 10e-9)];
        const contact = (hz: number): Complex => (isGap ? complex(0, (-size * design.centerHz) / hz) : complex(size));
        return {
          where: String(port),
          spoil: atPort(port, (hz) => cascade(inSeries(contact(hz)), line(polar(1, -2 * Math.PI * hz * seconds)))),
        };
      }
      case 'unsteady':
        return {
          where: '',
          spoil(sweep, sweepWith) {
            const later = sweepWith(nudge);
            return mapSweep(sweep, (point, k, hz) => (hz < inBand ? point : pointAt(later, k)));
          },
        };
      case 'drift':
        return {
          where: '',
          spoil: (sweep, sweepWith) => ({ ...sweep, s: { ...sweepWith(nudge).s, S11: sweep.s.S11, S21: sweep.s.S21 } }),
        };
      case 'isolator':
      case 'amplifier': {
        const gain = complex(name === 'isolator' ? 0.95 : random.uniform(3, 10));
        return {
          where: '',
          spoil: atPort(2, () => ({ S11: ZERO, S21: complex(0.05), S12: gain, S22: scale(ONE, 0.05) })),
        };
      }
      case 'calibration': {
        const drift = polar(random.uniform(0.93, 1), random.choice([-1, 1]) * random.uniform(0.1, 0.3));
        return {
          where: '',
          spoil: transmissions(
            () => drift,
            () => ONE,
          ),
        };
      }
      case 'attenuation': {
        const through = complex(10 ** (-random.choice([1, 2, 3, 6, 10]) / 20));
        return { where: String(port), spoil: atPort(port, () => line(through)) };
      }
      case 'spikes': {
        const shares = range(0, 3).map((k) => (k + random.uniform(0.2, 0.8)) / 3);
        return {
          where: '',
          spoil(sweep) {
            const { length } = sweep.frequencyHz;
            const stale = shares.map((share) => Math.floor(share * length));
            return mapSweep(sweep, (point, k) =>
              stale.includes(k) ? pointAt(sweep, (k + (length >> 3)) % length) : point,
            );
          },
        };
      }
      case 'thru': {
        const cycles = random.choice([-1, 1]) * random.uniform(0.03, 0.2);
        return { where: '', spoil: transmissions((hz) => polar(1, (2 * Math.PI * cycles * hz) / design.centerHz)) };
      }
    }
  })();
  if ((made.damage ?? ['unsteady', 'drift'].includes(name)) && !filter.canBeDamaged)
    throw new InputError(`${name} cannot be planted in a simulated board; try it on cavity-8`);
  return { name, ...made };
}
