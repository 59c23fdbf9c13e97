/**
 * Duplexers, notches and extracted poles as circuits, solved by nodal analysis. Resonators are shorted rods with a load, inverters
 * grow or fall with frequency, and a line is a line. None of the product's solver is used.
 */
import { linspace, range } from '../../src/numeric/arrays.js';
import { add, complex, div, mul, polar, scale, sub } from '../../src/numeric/complex.js';
import { tabulate } from '../../src/numeric/complex-vector.js';
import { Random } from '../../src/numeric/random.js';
import { sweepOfTraces } from '../../src/sweep/sweep.js';
import { designOf } from './planted.js';

const ROD = Math.PI / 4;
const cot = (angle) => 1 / Math.tan(angle);
const ROD_SLOPE = (cot(ROD) + ROD / Math.sin(ROD) ** 2) / 2;
const portsIn = ({ nodes, order }) =>
  nodes?.flatMap(({ kind }, node) => (kind === 'port' ? node : [])) ?? [0, order + 1];

/** The scattering matrix between the `ports` of an admittance matrix, by Gauss and Jordan with pivoting. */
function scattering(y, ports) {
  const rows = y.map((row, i) => [
    ...row.map((own, j) => (i === j && ports.includes(i) ? add(own, complex(1)) : own)),
    ...ports.map((node) => complex(Number(node === i))),
  ]);
  const size = ({ re, im }) => Math.abs(re) + Math.abs(im);
  for (const k of range(0, y.length)) {
    const best = range(k, y.length).reduce((a, b) => (size(rows[b][k]) > size(rows[a][k]) ? b : a));
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k][k];
    rows[k] = rows[k].map((own) => div(own, pivot));
    for (const i of range(0, y.length).filter((other) => other !== k && size(rows[other][k]) > 0)) {
      const factor = rows[i][k];
      rows[i] = rows[i].map((own, j) => sub(own, mul(factor, rows[k][j])));
    }
  }
  return ports.map((node, a) => ports.map((_, b) => sub(scale(rows[node][y.length + b], 2), complex(Number(a === b)))));
}

/** A unit of a design, with each resonator off by up to `detune` and each coupling by up to the share `spread`. */
export class PlantedNetwork {
  constructor(design, seed, detune = 0, spread = 0, noise = 1e-4) {
    const random = (this.random = new Random(seed));
    const ports = (this.ports = portsIn(design));
    [this.design, this.noise] = [design, noise];
    this.matrix = design.target.map((row) => [...row]);
    for (const [i, j] of design.entries.slice(0, design.designed))
      this.shift(
        i,
        j,
        i === j ? random.uniform(-detune, detune) : design.target[i][j] * random.uniform(-spread, spread),
      );
    this.q = range(0, design.order).map(() => design.unloadedQ * random.uniform(0.85, 1.15));
    this.junction = random.uniform(-0.15, 0.15);
    this.lineDegrees = 90 + random.uniform(-8, 8);
    this.lineErrors = design.target.map(() => random.uniform(-2, 2));
    this.cables = ports.map(() => [random.uniform(-3, 3), random.uniform(0.3, 3) * 1e-9]);
    this.connectors = ports.map(() => polar(random.uniform(0, 0.02), random.uniform(-3, 3)));
  }

  shift(i, j, by) {
    this.matrix[i][j] = this.matrix[j][i] = this.matrix[i][j] + by;
  }

  #ratioAt(omega) {
    const half = (omega * this.design.bandwidthHz) / this.design.centerHz / 2;
    return half + Math.hypot(half, 1);
  }

  #innerCoupling(i, j, ratio) {
    const [value, own] = [this.matrix[i][j], ratio / this.#ratioAt(-this.design.target[j][j])];
    return value * (value > 0 ? cot(ROD * own) : own);
  }

  /** An entry as it is at this Ω. Only the couplings between resonators change. */
  entryAt(i, j, omega) {
    return i > 0 && i < j && j <= this.design.order
      ? this.#innerCoupling(i, j, this.#ratioAt(omega))
      : this.matrix[i][j];
  }

  /** At the connectors, before the cables. */
  scatteringAt(hz) {
    const { design, matrix, ports } = this;
    const [ratio, fraction] = [hz / design.centerHz, design.bandwidthHz / design.centerHz];
    const ratioAt = (omega) => this.#ratioAt(omega);
    const resonates = (node) => node > 0 && node <= design.order;
    const y = matrix.map((row) => row.map(() => complex(0)));
    const put = (i, j, value) => (y[i][j] = y[j][i] = add(y[i][j], value));
    for (const [i, j] of design.entries) {
      const value = matrix[i][j];
      if (i === j && resonates(i)) {
        // Each rod is cut for its own channel, and its load tunes it.
        const [own, tuned] = [ratio, ratioAt(-value)].map((each) => each / ratioAt(-design.target[i][i]));
        const susceptance = (cot(ROD * tuned) / tuned) * own - cot(ROD * own);
        const perOmega = (2 * fraction) / (ratioAt(-design.target[i][i]) + 1 / ratioAt(-design.target[i][i]));
        put(i, i, scale(complex(ROD_SLOPE / this.q[i - 1], susceptance), 1 / (ROD_SLOPE * perOmega)));
      } else if (i === j) put(i, i, complex(0, (value + (i === 0 ? this.junction : 0)) * ratio));
      else if (resonates(i) && resonates(j)) put(i, j, complex(0, this.#innerCoupling(i, j, ratio)));
      else if (resonates(i) || resonates(j) || ports.includes(i) || ports.includes(j)) put(i, j, complex(0, value));
      else {
        const angle = (((this.lineDegrees + this.lineErrors[i]) * Math.PI) / 180) * ratio;
        put(i, j, complex(0, value / Math.sin(angle)));
        for (const end of [i, j]) put(end, end, complex(4e-4, -value * cot(angle)));
      }
    }
    // Each connector is a small lossless reflection.
    return this.connectors.reduce(
      (s, gamma, p) => {
        const [through, back] = [Math.sqrt(1 - gamma.re ** 2 - gamma.im ** 2), complex(-gamma.re, gamma.im)];
        const loop = sub(complex(1), mul(back, s[p][p]));
        return s.map((row, a) =>
          row.map((own, b) => {
            const inner = a === p || b === p ? div(own, loop) : add(own, div(mul(mul(s[a][p], back), s[p][b]), loop));
            const passed = scale(inner, through ** (Number(a === p) + Number(b === p)));
            return a === p && b === p ? add(passed, gamma) : passed;
          }),
        );
      },
      scattering(y, ports),
    );
  }

  /** With `farEnd` as [phase, seconds], port 2 has an open or a short behind so much line, there and back. */
  #terminated(hz) {
    const s = this.scatteringAt(hz);
    if (!this.farEnd) return s;
    const gamma = polar(
      0.99 - 1e6 * this.farEnd[1],
      this.farEnd[0] - 2 * Math.PI * this.farEnd[1] * (hz - this.design.centerHz),
    );
    return [[add(s[0][0], div(mul(mul(s[0][1], s[1][0]), gamma), sub(complex(1), mul(s[1][1], gamma))))]];
  }

  /** The traces for which `isMeasured(to, from)` holds, through the cables and with noise. Ports count from 0. */
  sweep(isMeasured = () => true, points = 601) {
    const { design, ports, random, noise } = this;
    const edges = design.bands.flat();
    const reach = Math.max(0.5, (design.bands[0][1] - design.bands[0][0]) * (design.bandPorts ? 1.5 : 0.2));
    const more = design.bands.length === 1 ? 1 : 0;
    const span = [edges[0] - reach - more, edges.at(-1) + reach + more];
    const hzAt = (omega) =>
      (omega * design.bandwidthHz) / 2 + Math.hypot((omega * design.bandwidthHz) / 2, design.centerHz);
    const frequencyHz = linspace(hzAt(span[0]), hzAt(span[1]), points);
    const all = Array.from(frequencyHz, (hz) => this.#terminated(hz));
    const cable = (p, k) =>
      polar(0.995, this.cables[p][0] - 2 * Math.PI * this.cables[p][1] * (frequencyHz[k] - design.centerHz));
    const paths = ports.flatMap((_, to) => ports.map((__, from) => [to, from])).filter((path) => isMeasured(...path));
    return sweepOfTraces(
      frequencyHz,
      paths.map(([to, from]) => [
        `S${to + 1}${from + 1}`,
        tabulate(points, (k) =>
          add(
            mul(all[k][to][from], mul(cable(to, k), cable(from, k))),
            complex(random.normal(noise), random.normal(noise)),
          ),
        ),
      ]),
    );
  }

  /** The worst in the bands, at the common port and at each band's own. */
  returnLossDb() {
    const { bands, bandPorts, centerHz, bandwidthHz } = this.design;
    const sizes = bands.flatMap(([low, high], k) =>
      [...linspace(low, high, 61)].flatMap((omega) => {
        const s = this.scatteringAt((omega * bandwidthHz) / 2 + Math.hypot((omega * bandwidthHz) / 2, centerHz));
        return [0, bandPorts?.[k] ?? 1].map((port) => Math.hypot(s[port][port].re, s[port][port].im));
      }),
    );
    return -20 * Math.log10(Math.max(...sizes));
  }
}

/** Channels of about one width, with gaps of `gap` times that. */
export function multiplexerDesign(orders, gap, { junction = 'star', fraction = 0.08, zeros = false } = {}) {
  const width = 2 / (orders.length + gap * (orders.length - 1));
  const bands = orders.map((_, k) => [-1 + k * (1 + gap) * width, -1 + (k * (1 + gap) + 1) * width]);
  const named = (valueOf) => Object.fromEntries(orders.map((_, k) => [`L${k + 1}`, valueOf(k)]));
  const zeroOf = (k) => (k === 0 ? bands[0][1] + (gap + 0.2) * width : bands[k][0] - (gap + 0.2) * width);
  const channelOf = (k) =>
    zeros && orders[k] >= 4
      ? { order: orders[k], zeros: [zeroOf(k)], topology: { triplets: [2] } }
      : { order: orders[k] };
  return designOf({
    bandwidth: 2e9 * fraction,
    channels: named((k) => [bands[k]]),
    synthesis: { method: 'multiplexer', junction, returnLoss: 22, channels: named(channelOf) },
  });
}

export const notchDesign = (depth, half = 0.2) =>
  designOf({
    bandwidth: 2e7,
    bands: [
      [-4, -1.3],
      [1.3, 4],
    ],
    synthesis: { method: 'notch', stopband: [-half, half], depth, returnLoss: 22 },
  });

/** Pass-reject cavities, which pass Ω = ±`half`, and reject at `place`. */
export const passRejectDesign = (depth, place, half = 0.15) =>
  designOf({
    bandwidth: 1e7,
    unloadedQ: 8000,
    bands: [[-half, half]],
    synthesis: { method: 'notch', stopband: [place - 0.05, place + 0.05], depth, returnLoss: 22 },
  });

/** Five poles of 22 dB, with the zero at Ω = 1.5 made by resonator 1. */
export const extractedPoleDesign = () =>
  designOf({
    couplings: {
      'S-N1': 1,
      '1-1': -1.5,
      'N1-N1': -0.7775,
      'N1-1': 1.0121,
      'N1-2': 0.8714,
      '2-2': 0.0731,
      '2-3': 0.7014,
      '3-3': 0.0995,
      '3-4': 0.6525,
      '4-4': 0.0472,
      '4-5': 0.9024,
      '5-5': 0.0339,
      '5-L': 1.0544,
    },
  });

const randomMultiplexer = (random, count) =>
  multiplexerDesign(
    range(0, count).map(() => random.integer(3, Math.min(8, Math.floor(23 / count)))),
    0.15 * 15 ** random.uniform(),
    {
      junction: random.choice(['star', 'star', 'resonator']),
      fraction: random.uniform(0.03, 0.12),
      zeros: random.uniform() < 0.3,
    },
  );
const fromCommon = (to, from) => to === from || to * from === 0;

const fromOnePort = (random) => [
  designOf({ synthesis: { method: 'equiripple', bands: [[-1, 1]], orders: [random.integer(3, 8)], returnLoss: 22 } }),
  (to, from) => to + from === 0,
];

/** For each kind: its design, and which traces are measured. */
export const NETWORK_KINDS = {
  duplexer: (random) => [randomMultiplexer(random, 2)],
  'duplexer, a channel at a time': (random) => [randomMultiplexer(random, 2), fromCommon],
  'duplexer, one channel alone': (random) => [randomMultiplexer(random, 2), (to, from) => to < 2 && from < 2],
  multiplexer: (random) => [randomMultiplexer(random, random.integer(3, 6)), fromCommon],
  notch: (random) => [notchDesign(random.uniform(25, 70))],
  'extracted pole': () => [extractedPoleDesign()],
  'S11 alone': fromOnePort,
  'S11 alone, open or shorted': fromOnePort,
  'pass-reject': (random) => [
    passRejectDesign(random.uniform(30, 80), random.choice([-1, 1]) * random.uniform(0.7, 1.1)),
  ],
};

export function plantedNetwork(
  seed,
  kind = Object.keys(NETWORK_KINDS)[seed % Object.keys(NETWORK_KINDS).length],
  detunings = [0.02, 0.1, 0.3],
) {
  const random = new Random(seed);
  const [design, isMeasured] = NETWORK_KINDS[kind](random);
  const halfWidth = design.bandPorts || kind === 'pass-reject' ? (design.bands[0][1] - design.bands[0][0]) / 2 : 1;
  const detune = random.choice(detunings);
  const unit = new PlantedNetwork(
    design,
    seed,
    detune * halfWidth,
    Math.min(detune, 0.1),
    random.choice([1e-4, 3e-4, 1e-3]),
  );
  if (kind.endsWith('shorted'))
    unit.farEnd = [random.uniform(-Math.PI, Math.PI), random.choice([0.2e-9, 0.2e-9, 3e-9, 8e-9])];
  return { kind, design, unit, halfWidth, detune, sweep: unit.sweep(isMeasured, design.order > 12 ? 1001 : 601) };
}
