/** A mask's limits as an optimizer needs them: spans of Ω at 25 °C, each with its points. */
import { acrossBands, hzAt, isolationBands, secondsPerOmega, type Band } from '../../circuit/frequency-map.js';
import { forBand, type Mask } from '../../design/design.js';
import { overTemperature } from '../../design/temperature.js';
import { formatHz } from '../../sweep/units.js';

export interface Demand {
  readonly name: string;
  readonly band: Band;
  /** A loss in dB, or the delay in radians for each unit of Ω. */
  readonly figure: 'return loss' | 'loss' | 'delay';
  /** A `spread` limits the highest less the lowest. */
  readonly bound: 'min' | 'max' | 'spread';
  readonly limit: number;
  /** How many dB of margin one of the figure's units is worth. */
  readonly weight: number;
  readonly isPassband: boolean;
}

/** A tenth of a dB of loss or ripple is as hard to come by as 1 dB of return loss or rejection. So is a tenth of a delay's limit. */
export const LOSS_WEIGHT = 10;

export function demandsOf(mask: Mask): Demand[] {
  const { bands, limits } = mask;
  const stop = (name: string, band: Band, limit?: number): Demand[] =>
    limit === undefined
      ? []
      : [
          {
            name,
            band: overTemperature(mask, band),
            figure: 'loss',
            bound: 'min',
            limit,
            weight: 1,
            isPassband: false,
          },
        ];
  return [
    ...bands.flatMap((own, k) => {
      const band = overTemperature(mask, own);
      const seconds = forBand(limits.delayVariationSeconds, k);
      const delay = seconds && seconds / secondsPerOmega(mask, hzAt(mask, band[0]));
      const rows = [
        ['return loss', 'return loss', 'min', forBand(limits.returnLossDb, k), 1],
        ['insertion loss', 'loss', 'max', forBand(limits.insertionLossDb, k), LOSS_WEIGHT],
        ['ripple', 'loss', 'spread', forBand(limits.rippleDb, k), LOSS_WEIGHT],
        ['group delay variation', 'delay', 'spread', delay, LOSS_WEIGHT / (delay ?? 1)],
      ] as const;
      const suffix = bands.length > 1 ? `, band ${k + 1}` : '';
      return rows.flatMap(([name, figure, bound, limit, weight]) =>
        limit === undefined ? [] : [{ name: name + suffix, band, figure, bound, limit, weight, isPassband: true }],
      );
    }),
    ...isolationBands(bands).flatMap((gap, k) =>
      stop(`isolation, bands ${k + 1} to ${k + 2}`, gap, forBand(limits.isolationDb, k)),
    ),
    ...limits.rejection.flatMap(({ band, atLeastDb }) =>
      stop(`rejection, ${band.map((omega) => formatHz(hzAt(mask, omega), 5)).join(' to ')}`, band, atLeastDb),
    ),
  ];
}

/** `density` points for each ripple of a passband. A stopband's lobes widen with their distance from the passbands, and so do its steps. */
export function pointsOf(
  { band, isPassband }: Demand,
  bands: readonly Band[],
  poles: number,
  density: number,
): Float64Array {
  if (isPassband) return acrossBands([band], Math.ceil(density * (poles + 1)));
  const points = [band[0]];
  for (let omega = band[0]; omega < band[1]; points.push(omega)) {
    const distance = Math.min(...bands.flat().map((edge) => Math.abs(omega - edge)));
    omega = Math.min(band[1], omega + (distance + 1e-3) / (1.5 * density));
  }
  return Float64Array.from(points);
}
