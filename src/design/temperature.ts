/** A filter's whole response moves in proportion as it warms. So a limit that is to hold hot and cold holds over a wider span on the bench. */
import { hzAt, omegaAt, type Band, type FrequencyMap } from '../circuit/frequency-map.js';
import type { Design, Limits, Temperature } from './design.js';

const BENCH_CELSIUS = 25;

/** All that passes through a span as the temperature runs over its range. */
export function overTemperature(design: FrequencyMap & { readonly limits: Limits }, band: Band): Band {
  const { temperature } = design.limits;
  if (!temperature) return band;
  const scales = [temperature.fromCelsius, temperature.toCelsius].map(
    (celsius) => 1 + 1e-6 * temperature.ppmPerDegree * (celsius - BENCH_CELSIUS),
  );
  return [
    omegaAt(design, hzAt(design, band[0]) / Math.max(...scales)),
    omegaAt(design, hzAt(design, band[1]) / Math.min(...scales)),
  ];
}

export const rangeText = ({ fromCelsius, toCelsius }: Temperature): string =>
  `${fromCelsius} to ${toCelsius} °C`.replaceAll('-', '−');

/** A sweep at a stated temperature has drifted already, so it is judged on the spans as they were given. */
export const asMeasuredAt = (design: Design, celsius: number | undefined): Design =>
  celsius === undefined || !design.limits.temperature
    ? design
    : { ...design, limits: { ...design.limits, temperature: undefined } };
