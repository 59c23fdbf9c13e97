/** The band-pass transform between hertz and the normalised frequency Ω. */
export interface FrequencyMap {
  readonly centerHz: number;
  readonly bandwidthHz: number;
}

/** Two edges in Ω, the lower first. */
export type Band = readonly [number, number];

export function omegaAt({ centerHz, bandwidthHz }: FrequencyMap, hz: number): number {
  return (centerHz / bandwidthHz) * (hz / centerHz - centerHz / hz);
}

export function hzAt({ centerHz, bandwidthHz }: FrequencyMap, omega: number): number {
  const half = (omega * bandwidthHz) / 2;
  return half + Math.hypot(half, centerHz);
}

/** Where a resonator with this diagonal entry resonates on its own. A positive entry is a low resonator. */
export function resonanceHz(map: FrequencyMap, diagonal: number): number {
  return hzAt(map, -diagonal);
}

/** δ from an unloaded Q, and Q from δ: the relation is its own inverse. */
export function dissipation({ centerHz, bandwidthHz }: FrequencyMap, q: number): number {
  return centerHz / (bandwidthHz * q);
}

/** Turns a phase slope per unit of Ω into a delay. */
export function secondsPerOmega({ centerHz, bandwidthHz }: FrequencyMap, hz: number): number {
  return (1 + (centerHz / hz) ** 2) / (2 * Math.PI * bandwidthHz);
}

/** Points across each band, closer toward the edges as the ripples are. */
export function acrossBands(bands: readonly Band[], pointsPerBand: number): Float64Array {
  return new Float64Array(bands.length * pointsPerBand).map((_, k) => {
    const [low, high] = bands[Math.floor(k / pointsPerBand)];
    return (low + high) / 2 - ((high - low) / 2) * Math.cos((Math.PI * (k % pointsPerBand)) / (pointsPerBand - 1));
  });
}

/** The middle 40 % of each gap between bands, which is where isolation is judged. */
export function isolationBands(bands: readonly Band[]): Band[] {
  return bands.slice(1).map(([next], k) => [0.7 * bands[k][1] + 0.3 * next, 0.3 * bands[k][1] + 0.7 * next]);
}
