/** The energy in each resonator for each watt that arrives at port 1. The fullest one breaks down first, and so limits the power. */
import { resonatorEntries, valuesAt, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { emptyTraces, ResponseModel, wiringOf } from '../circuit/response.js';
import { portsOf } from '../circuit/wiring.js';
import { designLoss, type Design } from '../design/design.js';
import { magnitudes } from '../numeric/complex-vector.js';

/** By resonator, at each Ω. With the field a = A⁻¹[i, S], it is 2|a|²/(πB), and S11 follows Mᵢᵢ by −2j·a². */
export function storedJoulesPerWatt(matrix: CouplingMatrix, design: Design, omega: Float64Array): Float64Array[] {
  const wiring = wiringOf(matrix, design.nodes);
  const changes = resonatorEntries(wiring.order).map(() => emptyTraces(omega.length, portsOf(wiring).length));
  new ResponseModel(wiring).evaluate(
    valuesAt(matrix, wiring.entries),
    { losses: designLoss(design), parasitics: {} },
    omega,
    changes,
  );
  return changes.map(([s11]) => magnitudes(s11).map((size) => size / (Math.PI * design.bandwidthHz)));
}
