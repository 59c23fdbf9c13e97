/** Filters with known errors, and sweeps of them through cables and noise. */
import { linspace } from '../../src/numeric/arrays.js';
import { zeros } from '../../src/numeric/complex-vector.js';
import { makeSweep } from '../../src/sweep/sweep.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { behind, denseResponse, times } from './reference.js';

export const designOf = (keys) =>
  parseDesign(JSON.stringify({ center: 2e9, bandwidth: 6e7, unloadedQ: 3000, ...keys }), 'test.json');

/** A copy of `matrix` with each resonator off by up to `detune`, and each coupling by up to the fraction `spread`. */
export function detuned(design, random, detune, spread, matrix = design.target) {
  const result = matrix.map((row) => [...row]);
  design.entries.forEach(([i, j], k) => {
    const error = i === j ? random.uniform(-detune, detune) : matrix[i][j] * random.uniform(-spread, spread);
    result[i][j] = result[j][i] = matrix[i][j] + (k < design.designed ? error : 0);
  });
  return result;
}

/** What stays the same from sweep to sweep of one unit: its Qs and its cables. */
export function plantedUnit(design, random, delaySeconds = 1e-9) {
  return {
    unloadedQ: Array.from({ length: design.order }, () => design.unloadedQ * random.uniform(0.8, 1.25)),
    feeds: [0, 1].map(() => ({
      phase: random.uniform(-Math.PI, Math.PI),
      seconds: delaySeconds * random.uniform(0.3, 1),
      nepers: random.uniform(0, 0.015),
    })),
  };
}

/**
 * `options.hardware` has what real copper adds: `matrixAt(matrix, omega)`, which may have further nodes before the load,
 * and for each port a `mismatch` with its `reflection` and its `place`, from 0 at the filter to 1 at the cable's end.
 */
export function plantedSweep(design, matrix, random, options = {}) {
  const { centerHz, bandwidthHz } = design;
  const {
    noise = 1e-3,
    span = 2.5,
    points = 401,
    onePath = false,
    hardware,
    unit = plantedUnit(design, random, options.delaySeconds),
  } = options;
  const frequencyHz =
    options.frequencyHz ?? linspace(centerHz - (span * bandwidthHz) / 2, centerHz + (span * bandwidthHz) / 2, points);
  const losses = unit.unloadedQ.map((q) => centerHz / bandwidthHz / q);
  const traces = [0, 1, 2].map(() => zeros(frequencyHz.length));
  frequencyHz.forEach((hz, k) => {
    const [first, second] = unit.feeds.map(({ phase, seconds, nepers }) => {
      const angle = -phase - 2 * Math.PI * seconds * (hz - centerHz);
      return [Math.exp(-nepers) * Math.cos(angle), Math.exp(-nepers) * Math.sin(angle)];
    });
    const paths = [times(first, first), times(first, second), times(second, second)];
    const omega = (centerHz / bandwidthHz) * (hz / centerHz - centerHz / hz);
    const seen = hardware?.matrixAt(matrix, omega) ?? matrix;
    const bare = denseResponse(seen, [...losses, losses[0]], omega);
    const connected = (hardware?.mismatch ?? []).reduce((s, { reflection, place }, port) => {
      const angle = 4 * Math.PI * place * unit.feeds[port].seconds * (hz - centerHz);
      const turned = times(reflection, [Math.cos(angle), Math.sin(angle)]);
      return port === 0 ? behind(s, turned) : behind(s.toReversed(), turned).reverse();
    }, bare);
    connected.forEach((value, t) => {
      [traces[t].re[k], traces[t].im[k]] = times(value, paths[t]).map(
        (part) => part + random.normal(noise / Math.SQRT2),
      );
    });
  });
  const [S11, S21, S22] = traces;
  return makeSweep(frequencyHz, onePath ? { S11, S21 } : { S11, S21, S12: S21, S22 });
}
