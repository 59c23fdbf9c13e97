/**
 * Each channel is synthesized as if it stood alone. On the junction they load each other, so all entries are then adjusted until
 * the common port has each channel's own reflection zeros and ripple again, and each channel its transmission zeros.
 */
import { matrixOf, orderOf, valuesAt, type CouplingMatrix, type Entry } from '../circuit/coupling-matrix.js';
import type { Band } from '../circuit/frequency-map.js';
import { emptyTraces, response, ResponseModel, rippleGrid, wiringOf } from '../circuit/response.js';
import { matrixWith, MAX_ORDER, networkNodes, type Wiring } from '../circuit/wiring.js';
import type { MultiplexerSpecification } from '../design/design.js';
import type { Target } from '../design/file/read-wiring.js';
import { InputError } from '../errors.js';
import { largest, range, sum, sumOfSquares } from '../numeric/arrays.js';
import { abs, complex } from '../numeric/complex.js';
import { at, magnitudes } from '../numeric/complex-vector.js';
import { minimize, normalEquations } from '../numeric/least-squares.js';
import { traceIndex } from '../sweep/trace.js';

/** A channel on its own. */
export interface Channel {
  readonly bands: readonly Band[];
  readonly matrix: CouplingMatrix;
  /** In Ω, as [re, im]. */
  readonly zeros: readonly (readonly [number, number])[];
}

/** At `omega`, a trace is to have this `size`. A size of 0 asks for both its parts. */
interface Aim {
  readonly omega: number;
  readonly trace: number;
  readonly size: number;
  readonly weight: number;
  /** Whether a larger size will do too. */
  readonly isLeast?: boolean;
}

/** M² of a common resonator's port, for each unit of half the whole span. It is then wider than all channels together. */
const COMMON_WIDTH = 1.5;
/** The reflection zeros only guide the ripple, which is what counts. So their weight falls from round to round. */
const ZERO_WEIGHTS = [1, 1, 0.3, 0.3, 0.1, 0.1, 0.1];
/** It keeps what the aims leave open near the start. */
const PULL = 0.003;
/** In a channel's half width. A zero may move by so much for the price of the whole ripple. */
const ZERO_LEEWAY = 0.02;

/**
 * Where channels are close, the common port is matched just as well by a neighbour that takes the power. So each channel is also to pass its own
 * band with this `size`, 0.45 dB, as far as its `weight` can bring that about beside the ripple.
 */
const PASSING = { size: 0.95, weight: 1 };

function joinedMatrix(channels: readonly Channel[], hasCommon: boolean): CouplingMatrix {
  const order = Number(hasCommon) + sum(channels.map(({ matrix }) => orderOf(matrix)));
  if (order > MAX_ORDER) throw new InputError(`the channels have ${order} poles, above the limit of ${MAX_ORDER}`);
  const edges = channels.flatMap(({ bands }) => bands.flat());
  const [low, high] = [Math.min(...edges), Math.max(...edges)];
  const common = hasCommon ? Math.sqrt((COMMON_WIDTH * (high - low)) / 2) : 1;
  const cells = hasCommon
    ? [
        [0, 1, common],
        [1, 1, -(low + high) / 2],
      ]
    : [];
  let first = Number(hasCommon);
  channels.forEach(({ matrix }, k) => {
    const own = orderOf(matrix);
    const place = (node: number): number =>
      node === 0 ? Number(hasCommon) : node > own ? order + 1 + k : first + node;
    for (const [i, j] of wiringOf(matrix).entries)
      cells.push([place(i), place(j), matrix[i][j] * (i === 0 ? common : 1)]);
    first += own;
  });
  return matrixOf(
    order + channels.length - 1,
    cells.map(([i, j]): Entry => [i, j]),
    cells.map((cell) => cell[2]),
  );
}

/** The band's edges, and where S11 peaks or dips between them. */
function extremesOf(s11: (omega: Float64Array) => Float64Array, band: Band, order: number, sign: number): number[] {
  const omega = rippleGrid([band], order, 60);
  const sizes = s11(omega).map((size) => sign * size);
  return range(1, omega.length - 1).flatMap((k) =>
    sizes[k] >= sizes[k - 1] && sizes[k] > sizes[k + 1] ? omega[k] : [],
  );
}

function aimsOf(channel: Channel, port: number, now: CouplingMatrix | null, wiring: Wiring, zeroWeight: number): Aim[] {
  const { bands, matrix } = channel;
  const order = orderOf(matrix);
  const alone = (omega: Float64Array): Float64Array => magnitudes(response(matrix, 0, omega)[0]);
  const joined = (omega: Float64Array): Float64Array => magnitudes(response(now!, 0, omega, wiring.nodes)[0]);
  const ripple = bands.flatMap((band) => {
    const size = largest(alone(rippleGrid([band], order)));
    const [own, found] = [alone, now ? joined : alone].map((s11) => extremesOf(s11, band, order, 1));
    const peaks = found.length === own.length ? found : own;
    return [...band, ...peaks].map((omega) => ({ omega, trace: 0, size, weight: 1 / size }));
  });
  const matches = bands.flatMap((band) => {
    const [own, found] = [alone, now ? joined : alone].map((s11) => extremesOf(s11, band, order, -1));
    return (found.length === own.length ? found : own).map((omega) => ({
      omega,
      trace: 0,
      size: 0,
      weight: zeroWeight * ripple[0].weight,
    }));
  });
  const transmission = traceIndex({ to: port, from: 0 });
  const passing = ripple.map(({ omega }) => ({ ...PASSING, omega, trace: transmission, isLeast: true }));
  const leeway = (ZERO_LEEWAY * (bands.at(-1)![1] - bands[0][0])) / 2;
  const zeros = channel.zeros.flatMap(([omega, im]) => {
    const beside = magnitudes(response(matrix, 0, Float64Array.of(omega + leeway))[1])[0];
    return im === 0 ? { omega, trace: transmission, size: 0, weight: 1 / beside } : [];
  });
  return [...ripple, ...matches, ...zeros, ...passing];
}

function adjusted(wiring: Wiring, values: Float64Array, start: readonly number[], aims: readonly Aim[]): Float64Array {
  const model = new ResponseModel(wiring);
  const omega = Float64Array.from(aims, (aim) => aim.omega);
  const build = { losses: 0, parasitics: {} };
  const changes = start.map(() => emptyTraces(omega.length, wiring.nodes!.length - wiring.order));
  const residualsOf = (x: Float64Array, traces: ReturnType<typeof emptyTraces>): number[] => [
    ...aims.flatMap(({ trace, size, weight, isLeast }, k) => {
      const s = at(traces[trace], k);
      if (isLeast && abs(s) > size) return 0;
      return size > 0 ? weight * (abs(s) - size) : [weight * s.re, weight * s.im];
    }),
    ...start.map((value, e) => PULL * (x[e] - value)),
  ];
  return minimize(
    {
      cost: (x) => sumOfSquares(residualsOf(x, model.evaluate(x, build, omega))),
      linearize(x) {
        const traces = model.evaluate(x, build, omega, changes);
        const columns = changes.map((change, e) => [
          ...aims.flatMap(({ trace, size, weight, isLeast }, k) => {
            const [s, d] = [size > 0 ? at(traces[trace], k) : complex(0), at(change[trace], k)];
            if (isLeast && abs(s) > size) return 0;
            return size > 0 ? (weight * (s.re * d.re + s.im * d.im)) / abs(s) : [weight * d.re, weight * d.im];
          }),
          ...start.map((_, other) => (other === e ? PULL : 0)),
        ]);
        return normalEquations(columns, residualsOf(x, traces));
      },
    },
    values,
    { iterations: 60, tolerance: (cost) => 1e-4 * cost + 1e-8, damping: 1e-2 },
  ).x;
}

export function synthesizeMultiplexer(
  channels: readonly Channel[],
  junction: MultiplexerSpecification['junction'],
): Target {
  const first = joinedMatrix(channels, junction === 'resonator');
  const nodes = networkNodes(first.length - 1 - channels.length, channels.length, 0);
  const wiring = wiringOf(first, nodes);
  const start = valuesAt(first, wiring.entries);
  let values: Float64Array = Float64Array.from(start);
  ZERO_WEIGHTS.forEach((weight, round) => {
    const now = round > 0 ? matrixWith(wiring, values) : null;
    const aims = channels.flatMap((channel, k) => aimsOf(channel, k + 1, now, wiring, weight));
    // Until the channels are matched at all, the ripple's level would only mislead.
    values = adjusted(
      wiring,
      values,
      start,
      round > 0 ? aims : aims.filter(({ size, isLeast }) => size === 0 || isLeast),
    );
  });
  return { matrix: matrixWith(wiring, values), nodes };
}
