/** From a coupling matrix toward hardware. */
import { couplingsOf, entryName, isResonator, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { wiringOf } from '../circuit/response.js';
import type { Design } from '../design/design.js';
import { resonanceHz } from '../circuit/frequency-map.js';
import { knobCurve } from '../design/knob-curve.js';
import { nessDelaysSeconds } from '../circuit/ness.js';
import { range } from '../numeric/arrays.js';

export interface Dimensions {
  readonly resonatorsHz: number[];
  /** k between resonators, by entry. */
  readonly k: Record<string, number>;
  /** Qe of each coupling between a port and a resonator, by entry. */
  readonly externalQ: Record<string, number>;
  /** The group delay of S11 at the centre, with resonators 1 to n tuned and the later ones shorted. Empty for a network. */
  readonly nessDelaysSeconds: number[];
  readonly knobs: { knob: string; setting: number; unit: string; outsideCurve: boolean; outsideRange: boolean }[];
}

export function dimensionsOf(matrix: CouplingMatrix, design: Design): Dimensions {
  const wiring = wiringOf(matrix, design.nodes);
  const { order } = wiring;
  const fraction = design.bandwidthHz / design.centerHz;
  const byPorts = (ports: number, figure: (value: number) => number): Record<string, number> =>
    Object.fromEntries(
      couplingsOf(matrix)
        .filter((entry) => entry.every((node) => design.nodes?.[node].kind !== 'nonResonant'))
        .filter(([i, j]) => Number(i === 0) + Number(j > order) === ports)
        .map((entry) => [entryName(entry, wiring), figure(matrix[entry[0]][entry[1]])]),
    );
  return {
    resonatorsHz: range(1, order + 1).map((i) => resonanceHz(design, matrix[i][i])),
    k: byPorts(0, (value) => value * fraction),
    externalQ: byPorts(1, (value) => 1 / (fraction * value ** 2)),
    nessDelaysSeconds: design.nodes ? [] : nessDelaysSeconds(matrix, 0, design),
    knobs: design.knobs.flatMap((knob) => {
      const value = matrix[knob.entry[0]]?.[knob.entry[1]] ?? 0;
      // A board's dimensions come from its layout, and the field model's curves have a shape but no level.
      const curve = knob.isOnBoard ? undefined : knobCurve(knob, design, value, false);
      if (!curve || (isResonator(knob.entry) && knob.entry[0] > order)) return [];
      const setting = curve.settingFor(value);
      const outside = ([low, high]: readonly [number, number]): boolean => setting < low || setting > high;
      return [
        {
          knob: knob.name,
          setting,
          unit: knob.unit,
          outsideCurve: outside(curve.range),
          outsideRange: outside([knob.min, knob.max]),
        },
      ];
    }),
  };
}
