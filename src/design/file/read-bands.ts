/** The places in frequency that a design file gives: its bands, and a multiplexer's channels. */
import { omegaAt, type Band, type FrequencyMap } from '../../circuit/frequency-map.js';
import { isMultiplexer, portsOf, type Wiring } from '../../circuit/wiring.js';
import { sortedBy } from '../../numeric/arrays.js';
import type { Position } from './design-schema.js';
import type { DesignSource, Path } from './design-source.js';

export function mapOf({ data }: DesignSource): FrequencyMap {
  return { centerHz: data.center, bandwidthHz: data.bandwidth };
}

export function omegaOf(source: DesignSource, position: Position): number {
  return typeof position === 'number' ? position : omegaAt(mapOf(source), position.hz);
}

export function readBands(source: DesignSource, path: Path, given: readonly (readonly [Position, Position])[]): Band[] {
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
export function readChannels(
  source: DesignSource,
  wiring?: Wiring,
): { bands: Band[]; bandPorts: number[] } | undefined {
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

export function portNamed(source: DesignSource, path: Path, name: string, loads: number): number {
  const port = Number(/^\s*L(\d)\s*$/i.exec(name)?.[1]);
  if (port >= 1 && port <= loads) return port;
  throw source.error(path, loads > 1 ? `must be one of the loads L1 to L${loads}` : 'is for a design with channels');
}
