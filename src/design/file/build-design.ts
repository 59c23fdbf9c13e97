/** From a design file of valid shape to a Design that makes sense. */
import { complex, type Complex } from '../../numeric/complex.js';
import {
  couplingsOf,
  indexOfEntry,
  isResonator,
  matrixOf,
  nodeName,
  orderOf,
  resonatorEntries,
  type CouplingMatrix,
  type Entry,
} from '../../circuit/coupling-matrix.js';
import { MAX_ORDER } from '../../circuit/wiring.js';
import { MAX_POWER_DBM, type Design, type Limits, type Mask, type Specification, type SweepWishes } from '../design.js';
import { overTemperature } from '../temperature.js';
import { readBoard } from './board-file.js';
import { readKnobs } from './read-knobs.js';
import { doubtsAbout } from './design-doubts.js';
import type { Position } from './design-schema.js';
import type { DesignSource, Path } from './design-source.js';
import { isNumberedFromZero, nodesNamed, normalisedCoupling, readEntry } from './entry-names.js';
import { formatHz } from '../../sweep/units.js';
import { hzAt, omegaAt, type Band, type FrequencyMap } from '../../circuit/frequency-map.js';
import { hopsFrom, topologyOf } from '../../circuit/topology.js';

/** `synthesize` is asked for the target only when the file names no couplings. */
export function buildDesign(
  source: DesignSource,
  synthesize: (specification: Specification) => CouplingMatrix,
): Design {
  const { data } = source;
  if (data.bandwidth >= data.center) throw source.error(['bandwidth'], 'must be less than the centre frequency');
  if (data.bandwidth < 1e-6 * data.center)
    throw source.error(['bandwidth'], 'is under a millionth of the centre frequency; is its unit missing?');
  const specification = readSpecification(source);
  const { target, couplings } = readTarget(source, specification && (() => synthesize(specification)));
  const order = orderOf(target);
  const designed = [...resonatorEntries(order), ...couplings];
  const entries = [...designed];
  data.stray.forEach((name, k) => {
    const entry = readEntry(source, ['stray', k], name, order);
    if (indexOfEntry(entries, entry) >= 0) throw source.error(['stray', k], `${name} is already part of the design`);
    entries.push(entry);
  });
  const bands = data.bands
    ? readBands(source, ['bands'], data.bands)
    : specification && 'bands' in specification
      ? specification.bands
      : [[-1, 1] as const];
  const { layout, manufacturing } = data;
  const board = readBoard(source, designed, order);
  if (layout?.loops && layout.loops.length !== order)
    throw source.error(['layout', 'loops'], `needs one place for each of the ${order} resonators`);
  return {
    name: data.name ?? source.file.replace(/^.*[\\/]|\.\w+$/g, ''),
    ...mapOf(source),
    order,
    unloadedQ: data.unloadedQ,
    impedanceOhm: data.impedance,
    bands,
    target,
    entries,
    designed: designed.length,
    fitSpan: data.fitSpan,
    knobs: readKnobs(source, designed, order, board),
    board,
    limits: readLimits(source, bands.length),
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

function readTarget(
  source: DesignSource,
  synthesize?: () => CouplingMatrix,
): { target: CouplingMatrix; couplings: Entry[] } {
  const given = source.data.couplings;
  if (!given) {
    if (!synthesize) throw source.error([], 'a design needs "couplings", "synthesis" or both');
    const target = synthesize();
    return { target, couplings: couplingsOf(target) };
  }
  const names = Object.keys(given);
  const order =
    Math.max(0, ...names.flatMap((name) => nodesNamed(name) ?? []).map((node) => Number(node) || 0)) -
    Number(isNumberedFromZero(names));
  const odd = names.find((name) => !nodesNamed(name));
  if (odd !== undefined) readEntry(source, ['couplings', odd], odd, Math.max(order, 1));
  if (order < 1 || order > MAX_ORDER)
    throw source.error(['couplings'], `names ${order} resonators; 1 to ${MAX_ORDER} are possible`);
  const entries = names.map((name) => readEntry(source, ['couplings', name], name, order, isNumberedFromZero(names)));
  const values = names.map((name) => normalisedCoupling(name, given[name], mapOf(source)));
  entries.forEach((entry, k) => {
    const first = indexOfEntry(entries, entry);
    if (first < k) throw source.error(['couplings', names[k]], `is the same entry as ${names[first]}`);
    if (!(Math.abs(values[k]) <= 100))
      throw source.error(
        ['couplings', names[k]],
        `found ${given[names[k]]}, which is too large for a normalised coupling; those are near 1`,
      );
  });
  const portK = names.find((name, k) => /^\s*k/i.test(name) && (entries[k][0] === 0 || entries[k][1] > order));
  if (portK) throw source.error(['couplings', portK], 'a port’s k has several definitions; give Qe1 and QeN, or M');
  const target = matrixOf(order, entries, values);
  const hops = hopsFrom(topologyOf(order, couplingsOf(target)), 0);
  const cutOff = hops.flatMap((count, node) => (count === Infinity ? [nodeName(node, order)] : []));
  if (cutOff.length > 0)
    throw source.error(
      ['couplings'],
      `the topology is disconnected: no path of couplings leads from S to ${cutOff.join(', ')}`,
    );
  return {
    target,
    couplings: entries.filter((entry) => !isResonator(entry)).sort((a, b) => a[0] - b[0] || a[1] - b[1]),
  };
}

function readLimits(source: DesignSource, bandCount: number): Limits {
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
    rejection: limits.rejection.map(({ from, to, atLeast }, k) => {
      const band: Band = [omegaOf(source, from), omegaOf(source, to)];
      if (band[0] > band[1]) throw source.error(['limits', 'rejection', k], '"from" must not be above "to"');
      return { band, atLeastDb: atLeast };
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
