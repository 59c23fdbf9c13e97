/** The `synthesis` of a design file. */
import { dissipation, hzAt, type Band } from '../../circuit/frequency-map.js';
import { range } from '../../numeric/arrays.js';
import { complex, type Complex } from '../../numeric/complex.js';
import { formatHz } from '../../sweep/units.js';
import {
  forBand,
  type Limits,
  type Mask,
  type MultiplexerSpecification,
  type NotchSpecification,
  type PerBand,
  type Specification,
} from '../design.js';
import { overTemperature } from '../temperature.js';
import type { DesignFile, Position } from './design-schema.js';
import type { DesignSource, Path } from './design-source.js';
import { mapOf, omegaOf, portNamed, readBands, readChannels } from './read-bands.js';
import { readLimits } from './read-limits.js';

type Given<Method> = Extract<DesignFile['synthesis'], { method: Method }>;

const rootsOf = (source: DesignSource, list: readonly (Position | [number, number])[]): Complex[] =>
  list.map((root) => (Array.isArray(root) ? complex(...root) : complex(omegaOf(source, root))));

function readZeros(
  source: DesignSource,
  path: Path,
  list: Parameters<typeof rootsOf>[1],
  bands: readonly Band[],
): Complex[] {
  const zeros = rootsOf(source, list);
  zeros.forEach(({ re, im }, k) => {
    const band = bands.find(([low, high]) => im === 0 && low <= re && re <= high);
    const [at, from, to] = [re, ...(band ?? [])].map((omega) => formatHz(hzAt(mapOf(source), omega), 5));
    if (band) throw source.error([...path, k], `the zero at ${at} lies inside the passband ${from} to ${to}`);
  });
  return zeros;
}

export function readSpecification(source: DesignSource): Specification | undefined {
  const given = source.data.synthesis;
  if (!given) return undefined;
  if (given.method === 'notch') return readNotch(source, given);
  if (given.method === 'multiplexer' || (given.method === 'mask' && source.data.channels))
    return readMultiplexer(source, given);
  if (source.data.channels)
    throw source.error(['synthesis', 'method'], 'must be multiplexer or mask for a design with channels');
  const roots = (list: Parameters<typeof rootsOf>[1]): Complex[] => rootsOf(source, list);
  const { topology } = given;
  if (given.method === 'mask') {
    const bands: Band[] = source.data.bands ? readBands(source, ['bands'], source.data.bands) : [[-1, 1]];
    return {
      method: 'mask',
      topology,
      mask: readMask(source, bands, readLimits(source, bands.length), given.mostZeros),
    };
  }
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
  const zeros = readZeros(source, ['synthesis', 'zeros'], given.zeros, bands);
  if (given.orders.length !== bands.length)
    throw source.error(['synthesis', 'orders'], `needs one order for each of the ${bands.length} bands`);
  return {
    method: 'equiripple',
    topology,
    bands,
    orders: given.orders,
    returnLossDb: given.returnLoss,
    zeros,
    equalize: given.equalize,
  };
}

function readMask(source: DesignSource, bands: readonly Band[], limits: Limits, mostZeros: number): Mask {
  const { unloadedQ } = source.data;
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

/** What a multiplexer's limits ask of the channel on `port`. Its neighbours' isolation is its rejection in their bands. */
function limitsOfChannel(limits: Limits, bands: readonly Band[], bandPorts: readonly number[], port: number): Limits {
  const own = range(0, bands.length).filter((k) => bandPorts[k] === port);
  const picked = (figure?: PerBand): PerBand | undefined =>
    typeof figure === 'object' ? own.map((k) => figure[k]) : figure;
  const isOutside = ([from, to]: Band): boolean => own.every((k) => to <= bands[k][0] || from >= bands[k][1]);
  const neighbours = own.flatMap((k) =>
    [k - 1, k + 1].flatMap((other) => {
      const atLeastDb = bands[other] && forBand(limits.isolationDb, Math.min(k, other));
      return atLeastDb && bandPorts[other] !== port ? { band: bands[other], atLeastDb } : [];
    }),
  );
  return {
    returnLossDb: picked(limits.returnLossDb),
    insertionLossDb: picked(limits.insertionLossDb),
    rippleDb: picked(limits.rippleDb),
    delayVariationSeconds: picked(limits.delayVariationSeconds),
    rejection: [
      ...limits.rejection.filter((each) => (each.port ? each.port === port : isOutside(each.band))),
      ...neighbours,
    ],
    temperature: limits.temperature,
  };
}

function readMultiplexer(source: DesignSource, given: Given<'multiplexer' | 'mask'>): MultiplexerSpecification {
  const { bands: all, bandPorts } = readChannels(source)!;
  const loads = Math.max(...bandPorts);
  const named = Object.entries(given.method === 'mask' ? {} : given.channels).map(([name, own]) => {
    const path = ['synthesis', 'channels', name];
    return { ...own, path, port: portNamed(source, path, name, loads) };
  });
  const channels = range(1, loads + 1).map((port): MultiplexerSpecification['channels'][number] => {
    const bands = all.filter((_, k) => bandPorts[k] === port);
    if (given.method === 'mask') {
      const limits = limitsOfChannel(readLimits(source, all.length, bandPorts), all, bandPorts, port);
      const mask = readMask(source, bands, limits, given.mostZeros);
      return { bands, specification: { method: 'mask', topology: given.topology, mask } };
    }
    const own = named.find((each) => each.port === port);
    if (!own) throw source.error(['synthesis', 'channels'], `lacks L${port}, like L${port}: {order: 5}`);
    const [orders, { topology, path }] = [[own.order].flat(), own];
    if (orders.length !== bands.length)
      throw source.error([...path, 'order'], `needs one order for each of the ${bands.length} bands`);
    const zeros = readZeros(source, [...path, 'zeros'], own.zeros, bands);
    const returnLossDb = given.returnLoss;
    return {
      bands,
      specification: { method: 'equiripple', topology, bands, orders, returnLossDb, zeros, equalize: false },
    };
  });
  return { method: 'multiplexer', junction: given.junction ?? 'star', channels };
}

function readNotch(source: DesignSource, given: Given<'notch'>): NotchSpecification {
  const { bands: passbands, unloadedQ } = source.data;
  if (!passbands || passbands.length > 2)
    throw source.error(
      ['bands'],
      'a notch needs two: the passband below it, and the one above. Pass-reject cavities have one',
    );
  const bands = readBands(source, ['bands'], passbands);
  const stopband: Band = [omegaOf(source, given.stopband[0]), omegaOf(source, given.stopband[1])];
  const [isAbove, isBelow] = [bands[0][1] < stopband[0], stopband[1] < bands.at(-1)![0]];
  if (!(stopband[0] <= stopband[1] && (bands.length > 1 ? isAbove && isBelow : isAbove || isBelow)))
    throw source.error(
      ['synthesis', 'stopband'],
      `must lie ${bands.length > 1 ? 'between the two passbands' : 'outside the passband'}, with its lower edge first`,
    );
  const loss = unloadedQ ? dissipation(mapOf(source), unloadedQ) : 0;
  return { method: 'notch', bands, stopband, depthDb: given.depth, returnLossDb: given.returnLoss, loss };
}
