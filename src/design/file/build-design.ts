/** From a design file of valid shape to a Design that makes sense. */
import { complex, type Complex } from '../../numeric/complex.js';
import { isMultiplexer, portsOf, type Wiring } from '../../circuit/wiring.js';
import { sortedBy } from '../../numeric/arrays.js';
import { MAX_POWER_DBM, type Design, type Limits, type Mask, type Specification, type SweepWishes } from '../design.js';
import { overTemperature } from '../temperature.js';
import { readBoard } from './board-file.js';
import { readKnobs } from './read-knobs.js';
import { doubtsAbout } from './design-doubts.js';
import type { Position } from './design-schema.js';
import type { DesignSource, Path } from './design-source.js';
import { readWiring, type Target } from './read-wiring.js';
import { formatHz } from '../../sweep/units.js';
import { hzAt, omegaAt, type Band, type FrequencyMap } from '../../circuit/frequency-map.js';

/** `synthesize` is asked for the target only when the file names no couplings. */
export function buildDesign(source: DesignSource, synthesize: (specification: Specification) => Target): Design {
  const { data } = source;
  if (data.bandwidth >= data.center) throw source.error(['bandwidth'], 'must be less than the centre frequency');
  if (data.bandwidth < 1e-6 * data.center)
    throw source.error(['bandwidth'], 'is under a millionth of the centre frequency; is its unit missing?');
  const specification = readSpecification(source);
  const wiring = readWiring(source, specification && (() => synthesize(specification)));
  const { order } = wiring;
  const designed = wiring.entries.slice(0, wiring.designed);
  const channels = readChannels(source, wiring);
  const bands =
    channels?.bands ??
    (data.bands
      ? readBands(source, ['bands'], data.bands)
      : specification && 'bands' in specification
        ? specification.bands
        : [[-1, 1] as const]);
  const { layout, manufacturing } = data;
  for (const key of wiring.nodes ? (['board', 'layout'] as const) : [])
    if (data[key]) throw source.error([key], 'is for plain filters, with one load and no nodes that do not resonate');
  const board = readBoard(source, designed, order);
  if (layout?.loops && layout.loops.length !== order)
    throw source.error(['layout', 'loops'], `needs one place for each of the ${order} resonators`);
  return {
    name: data.name ?? source.file.replace(/^.*[\\/]|\.\w+$/g, ''),
    ...mapOf(source),
    ...wiring,
    unloadedQ: data.unloadedQ,
    impedanceOhm: data.impedance,
    bands,
    ...channels,
    fitSpan: data.fitSpan,
    knobs: readKnobs(source, designed, wiring, board),
    board,
    limits: readLimits(source, bands.length, channels?.bandPorts),
    sweep: readSweep(source),
    layout: layout && { sideMm: layout.side, lineMm: layout.line, loops: layout.loops },
    manufacturing: {
      etchMm: manufacturing.etch,
      dimensionMm: manufacturing.dimension,
      shiftHz: manufacturing.shift,
      resonatorHz: manufacturing.resonator,
      couplingPercent: manufacturing.coupling,
      screwsOutHz: manufacturing.screwsOut,
    },
    specification,
    warnings: doubtsAbout(source),
  };
}

function mapOf({ data }: DesignSource): FrequencyMap {
  return { centerHz: data.center, bandwidthHz: data.bandwidth };
}

function omegaOf(source: DesignSource, position: Position): number {
  return typeof position === 'number' ? position : omegaAt(mapOf(source), position.hz);
}

function readBands(source: DesignSource, path: Path, given: readonly (readonly [Position, Position])[]): Band[] {
  const bands = given.map(([low, high]): Band => [omegaOf(source, low), omegaOf(source, high)]);
  bands.forEach(([low, high], k) => {
    if (low >= high) throw source.error([...path, k], 'the lower edge must come first');
    if (k > 0 && low <= bands[k - 1][1]) {
      throw source.error(
        [...path, k],
        high < bands[k - 1][0] ? 'the bands must be in ascending order' : `band ${k + 1} overlaps band ${k}`,
      );
    }
  });
  return bands;
}

/** A multiplexer's bands, in ascending order, with the port of each. */
function readChannels(source: DesignSource, wiring?: Wiring): { bands: Band[]; bandPorts: number[] } | undefined {
  const { channels, bands } = source.data;
  const loads = wiring ? portsOf(wiring).length - 1 : Object.keys(channels ?? {}).length;
  if (!channels) {
    if (wiring && !isMultiplexer(wiring)) return undefined;
    throw source.error(['channels'], 'is missing; give each load its bands, like {L1: [[-1, -0.5]], L2: [[0.5, 1]]}');
  }
  if (bands) throw source.error(['bands'], '"channels" stands for it; give one of the two');
  if (loads < 2) throw source.error(['channels'], 'is for a design with the loads L1, L2 …; a filter has "bands"');
  const all = Object.entries(channels).flatMap(([name, own]) => {
    const port = portNamed(source, ['channels', name], name, loads);
    return readBands(source, ['channels', name], own).map((band) => ({ band, port, name }));
  });
  for (let port = 1; port <= loads; port++)
    if (!all.some((each) => each.port === port)) throw source.error(['channels'], `lacks the bands of L${port}`);
  const sorted = sortedBy(all, ({ band }) => band[0]);
  sorted.slice(1).forEach(({ band, name }, k) => {
    if (band[0] <= sorted[k].band[1]) throw source.error(['channels', name], `overlaps a band of ${sorted[k].name}`);
  });
  return { bands: sorted.map(({ band }) => band), bandPorts: sorted.map(({ port }) => port) };
}

function portNamed(source: DesignSource, path: Path, name: string, loads: number): number {
  const port = Number(/^\s*L(\d)\s*$/i.exec(name)?.[1]);
  if (port >= 1 && port <= loads) return port;
  throw source.error(path, loads > 1 ? `must be one of the loads L1 to L${loads}` : 'is for a design with channels');
}

function readSpecification(source: DesignSource): Specification | undefined {
  const given = source.data.synthesis;
  if (!given) return undefined;
  const roots = (list: readonly (Position | [number, number])[]): Complex[] =>
    list.map((root) => (Array.isArray(root) ? complex(...root) : complex(omegaOf(source, root))));
  const { topology } = given;
  if (given.method === 'mask') return { method: 'mask', topology, mask: readMask(source, given.mostZeros) };
  if (given.method === 'roots') {
    return {
      method: 'roots',
      topology,
      returnLossDb: given.returnLoss,
      zeros: roots(given.zeros),
      reflectionZeros: roots(given.reflectionZeros),
    };
  }
  const bands = readBands(source, ['synthesis', 'bands'], given.bands);
  if (given.method === 'transform') {
    const { order, returnLoss, zeros } = given.prototype;
    return { method: 'transform', topology, bands, order, returnLossDb: returnLoss, zeros: roots(zeros) };
  }
  roots(given.zeros).forEach(({ re, im }, k) => {
    const band = bands.find(([low, high]) => im === 0 && low <= re && re <= high);
    const [at, from, to] = [re, ...(band ?? [])].map((omega) => formatHz(hzAt(mapOf(source), omega), 5));
    if (band)
      throw source.error(['synthesis', 'zeros', k], `the zero at ${at} lies inside the passband ${from} to ${to}`);
  });
  if (given.orders.length !== bands.length)
    throw source.error(['synthesis', 'orders'], `needs one order for each of the ${bands.length} bands`);
  return {
    method: 'equiripple',
    topology,
    bands,
    orders: given.orders,
    returnLossDb: given.returnLoss,
    zeros: roots(given.zeros),
    equalize: given.equalize,
  };
}

function readMask(source: DesignSource, mostZeros: number): Mask {
  const { bands: given, unloadedQ } = source.data;
  const bands: Band[] = given ? readBands(source, ['bands'], given) : [[-1, 1]];
  const limits = readLimits(source, bands.length);
  if (limits.returnLossDb === undefined)
    throw source.error(['limits', 'returnLoss'], 'is missing; a mask needs the least return loss');
  if (limits.rejection.length === 0 && limits.isolationDb === undefined)
    throw source.error(['limits', 'rejection'], 'is missing; a mask needs a span to reject');
  const mask = { ...mapOf(source), bands, limits, unloadedQ, mostZeros };
  limits.rejection.forEach(({ band }, k) => {
    const [from, to] = overTemperature(mask, band);
    if (bands.map((own) => overTemperature(mask, own)).some(([low, high]) => from <= high && to >= low))
      throw source.error(
        ['limits', 'rejection', k],
        `reaches into a passband${limits.temperature ? ', once both have drifted with the temperature' : ''}`,
      );
  });
  return mask;
}

function readLimits(source: DesignSource, bandCount: number, bandPorts: readonly number[] = []): Limits {
  const { limits, temperature } = source.data;
  if (temperature && temperature.from > temperature.to)
    throw source.error(['temperature'], '"from" must not be above "to"');
  for (const key of ['returnLoss', 'insertionLoss', 'ripple', 'groupDelayVariation', 'isolation'] as const) {
    const figure = limits[key];
    const count = key === 'isolation' ? bandCount - 1 : bandCount;
    if (Array.isArray(figure) && figure.length !== count)
      throw source.error(['limits', key], `needs one figure, or a list of ${count}`);
    if (figure !== undefined && count === 0)
      throw source.error(['limits', key], 'applies between bands, and there is one band; use "rejection"');
  }
  return {
    returnLossDb: limits.returnLoss,
    insertionLossDb: limits.insertionLoss,
    rippleDb: limits.ripple,
    delayVariationSeconds: limits.groupDelayVariation,
    isolationDb: limits.isolation,
    rejection: limits.rejection.map(({ from, to, atLeast, channel }, k) => {
      const band: Band = [omegaOf(source, from), omegaOf(source, to)];
      if (band[0] > band[1]) throw source.error(['limits', 'rejection', k], '"from" must not be above "to"');
      if (channel === undefined) return { band, atLeastDb: atLeast };
      const port = portNamed(source, ['limits', 'rejection', k, 'channel'], channel, Math.max(0, ...bandPorts));
      return { band, atLeastDb: atLeast, port };
    }),
    bandEdges: limits.bandEdges && { dropDb: limits.bandEdges.drop, withinHz: limits.bandEdges.within },
    resonatorHz: limits.resonator,
    couplingPercent: limits.coupling,
    temperature: temperature && {
      fromCelsius: temperature.from,
      toCelsius: temperature.to,
      ppmPerDegree: temperature.ppmPerDegree,
    },
  };
}

function readSweep(source: DesignSource): SweepWishes {
  const { start, stop, points, ifBandwidth, power, maxPower, averages, segments } = source.data.sweep;
  if (start && stop && start >= stop) throw source.error(['sweep', 'stop'], 'must be above the start');
  if (segments && (start ?? stop ?? points))
    throw source.error(['sweep', 'segments'], 'give either segments, or start, stop and points');
  segments?.forEach((segment, k) => {
    if (segment.start >= segment.stop || segment.start <= segments[k - 1]?.stop)
      throw source.error(['sweep', 'segments', k], 'segments must ascend and not overlap');
  });
  if (power !== undefined && power > Math.min(maxPower ?? Infinity, MAX_POWER_DBM)) {
    throw source.error(
      ['sweep', 'power'],
      `is above the ceiling of ${Math.min(maxPower ?? Infinity, MAX_POWER_DBM)} dBm`,
    );
  }
  return {
    startHz: start,
    stopHz: stop,
    points,
    ifBandwidthHz: ifBandwidth,
    powerDbm: power,
    maxPowerDbm: maxPower,
    averages,
    segments: segments?.map((segment) => ({ startHz: segment.start, stopHz: segment.stop, points: segment.points })),
  };
}
