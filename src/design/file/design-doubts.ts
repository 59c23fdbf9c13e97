/** Figures that are allowed, but more likely lack their unit or a digit. */
import { formatHz } from '../../sweep/units.js';
import type { DesignSource, Path } from './design-source.js';

/** No analyzer that gaptune drives, and hardly a coupled-resonator filter, works below this. */
const LOWEST_USUAL_HZ = 3e5;

function* numbersIn(value: unknown, path: Path): Generator<{ value: number; path: Path }> {
  if (typeof value === 'number') yield { value, path };
  if (Array.isArray(value)) for (const [k, item] of value.entries()) yield* numbersIn(item, [...path, k]);
}

export function doubtsAbout(source: DesignSource): string[] {
  const { center, bandwidth, unloadedQ, bands, channels, synthesis, limits } = source.data;
  const doubts: [Path, string][] = [];
  if (center < LOWEST_USUAL_HZ && !/hz/i.test(String(source.plain().center)))
    doubts.push([
      ['center'],
      `${center} has no unit, so it is read as ${formatHz(center)}; did you mean "${center} MHz"?`,
    ]);
  else if (bandwidth < 1e-4 * center && !/hz/i.test(String(source.plain().bandwidth)))
    doubts.push([
      ['bandwidth'],
      `${bandwidth} has no unit, so it is read as ${formatHz(bandwidth)}; did you mean kHz or MHz?`,
    ]);
  if (unloadedQ && unloadedQ * bandwidth < center)
    doubts.push([['unloadedQ'], `a Q of ${unloadedQ} leaves no passband; is a point or a comma meant for thousands?`]);

  const lists: [Path, unknown][] = [
    [['bands'], bands],
    ...Object.entries(channels ?? {}).map(([name, own]): [Path, unknown] => [['channels', name], own]),
    ...Object.entries(synthesis ?? {})
      .filter(([key, list]) => /bands|zeros/i.test(key) && Array.isArray(list))
      .map(([key, list]): [Path, unknown] => [['synthesis', key], list]),
    ...limits.rejection.map(({ from, to }, k): [Path, unknown] => [
      ['limits', 'rejection', k],
      [from, to],
    ]),
  ];
  for (const [path, list] of lists) {
    const numbers = [...numbersIn(list, path)].map(({ value }) => value);
    const isBand = path.at(-1) === 'bands' || path[0] === 'channels';
    // One zero near the centre's figure in GHz is ordinary. It is doubted only if it would be as near as zeros lie.
    const reach = (hz: number): number => (isBand ? bandwidth : hz === 1e9 ? 3 * bandwidth : center);
    const unit = [1e9, 1e6].find(
      (hz) => numbers.length > 0 && numbers.every((value) => value > 0 && Math.abs(value * hz - center) < reach(hz)),
    );
    if (unit)
      doubts.push([
        path,
        `${numbers[0]} has no unit, so it is read as Ω; for a frequency write "${numbers[0]} ${unit === 1e9 ? 'GHz' : 'MHz'}"`,
      ]);
  }
  return [...source.warnings, ...doubts.map(([path, cause]) => source.error(path, cause).message)];
}
