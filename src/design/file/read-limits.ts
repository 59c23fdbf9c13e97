import type { Band } from '../../circuit/frequency-map.js';
import type { Limits } from '../design.js';
import type { DesignSource } from './design-source.js';
import { omegaOf, portNamed } from './read-bands.js';

export function readLimits(source: DesignSource, bandCount: number, bandPorts: readonly number[] = []): Limits {
  const { limits, temperature, synthesis } = source.data;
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
  // A notch is judged on the depth that it was made for, unless the limits name a rejection.
  const depth =
    synthesis?.method === 'notch' && limits.rejection.length === 0
      ? [{ from: synthesis.stopband[0], to: synthesis.stopband[1], atLeast: synthesis.depth, channel: undefined }]
      : [];
  return {
    returnLossDb: limits.returnLoss,
    insertionLossDb: limits.insertionLoss,
    rippleDb: limits.ripple,
    delayVariationSeconds: limits.groupDelayVariation,
    isolationDb: limits.isolation,
    rejection: [...limits.rejection, ...depth].map(({ from, to, atLeast, channel }, k) => {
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
