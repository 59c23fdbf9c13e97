/** Short, open, load and thru. */
import { InputError } from '../src/errors.js';
import { median } from '../src/numeric/arrays.js';
import { abs, add, div, mul, ONE, product, sub, ZERO, type Complex } from '../src/numeric/complex.js';
import { at } from '../src/numeric/complex-vector.js';
import { flipped, pointAt, type Sweep, type TwoPort } from '../src/sweep/sweep.js';
import type { TermTable } from './calibration.js';
import { correctReflection, type PathTerms, type PortTerms } from './error-terms.js';
import { offsetLine, REFLECTS, standardReflection, type Kit, type Reflect } from './kit.js';

export type PortStandards = Readonly<Record<Reflect, Sweep>>;

/** m = directivity + m·Γ·sourceMatch − Γ·Δ is linear in the unknowns; three standards give three equations. */
function portTerms(actual: readonly Complex[], measured: readonly Complex[]): PortTerms {
  const [first, second] = [0, 1].map((k) => ({
    p: sub(mul(measured[k], actual[k]), mul(measured[2], actual[2])),
    q: sub(actual[2], actual[k]),
    r: sub(measured[k], measured[2]),
  }));
  const determinant = sub(mul(first.p, second.q), mul(second.p, first.q));
  const sourceMatch = div(sub(mul(first.r, second.q), mul(second.r, first.q)), determinant);
  const delta = div(sub(mul(first.p, second.r), mul(second.p, first.r)), determinant);
  const directivity = add(sub(measured[2], product(measured[2], actual[2], sourceMatch)), mul(actual[2], delta));
  return { directivity, sourceMatch, reflectionTracking: sub(mul(directivity, sourceMatch), delta) };
}

function pathTerms(port: PortTerms, thru: TwoPort, measured: TwoPort, isolation: Complex): PathTerms {
  const seen = correctReflection(port, measured.S11);
  const loadMatch = correctReflection(
    { directivity: thru.S11, sourceMatch: thru.S22, reflectionTracking: mul(thru.S21, thru.S12) },
    seen,
  );
  const echoes = mul(sub(ONE, mul(port.sourceMatch, seen)), sub(ONE, mul(thru.S22, loadMatch)));
  return {
    ...port,
    loadMatch,
    isolation,
    transmissionTracking: div(mul(sub(measured.S21, isolation), echoes), thru.S21),
  };
}

function solvePort(kit: Kit, standards: PortStandards, port: number): PortTerms[] {
  const all = Array.from(standards.open.frequencyHz, (hz, k) =>
    portTerms(
      REFLECTS.map((name) => standardReflection(kit, name, hz)),
      REFLECTS.map((name) => at(standards[name].s.S11, k)),
    ),
  );
  if (!(median(all.map(({ sourceMatch }) => abs(sourceMatch))) < 0.6))
    throw new InputError(
      `the standards of port ${port} do not fit together: the load was swapped with the open or the short, or one was measured twice`,
    );
  return all;
}

/** The terms of a transmission are left as those of a perfect analyzer, and are never used. */
export function onePort(kit: Kit, standards: PortStandards): TermTable {
  const terms = solvePort(kit, standards, 1).map((port) => {
    const forward = { ...port, loadMatch: ZERO, isolation: ZERO, transmissionTracking: ONE };
    return { forward, reverse: forward };
  });
  return { method: 'one-port', frequencyHz: standards.open.frequencyHz, terms };
}

function solvePath(kit: Kit, standards: PortStandards, thru: Sweep, port: number): PathTerms[] {
  const path = solvePort(kit, standards, port).map((terms, k) => {
    const { S11, S21, S12, S22 } = offsetLine(kit.thru, thru.frequencyHz[k]);
    const known = port === 1 ? { S11, S21, S12, S22 } : { S11: S22, S21: S12, S12: S21, S22: S11 };
    return pathTerms(terms, known, pointAt(thru, k), at(standards.load.s.S21, k));
  });
  if (!(median(path.map(({ loadMatch }) => abs(loadMatch))) < 0.6))
    throw new InputError(`the thru reflects too much at port ${port}: another standard was connected in its place`);
  return path;
}

/** Without `second`, the calibration is of one path: the device is turned round, so both directions have its terms. */
export function solt(kit: Kit, first: PortStandards, second: PortStandards | null, thru: Sweep): TermTable {
  const { frequencyHz } = thru;
  const forward = solvePath(kit, first, thru, 1);
  if (!second)
    return { method: 'one-path', frequencyHz, terms: forward.map((path) => ({ forward: path, reverse: path })) };
  const reverse = solvePath(
    kit,
    { open: flipped(second.open), short: flipped(second.short), load: flipped(second.load) },
    flipped(thru),
    2,
  );
  // A wave that goes through and back passes what the two reflections pass. Exchanging an open and a short changes a
  // sign in that.
  const closure = forward.map((path, k) =>
    div(
      mul(path.transmissionTracking, reverse[k].transmissionTracking),
      mul(path.reflectionTracking, reverse[k].reflectionTracking),
    ),
  );
  if (median(closure.map(({ re }) => re)) < 0)
    throw new InputError('the open and the short were swapped at one of the ports');
  if (!(median(closure.map((ratio) => abs(sub(ratio, ONE)))) < 0.3))
    throw new InputError(
      'the thru does not agree with the other standards: check that it is the kit’s thru, and that the kit is the right one',
    );
  return { method: 'solt', frequencyHz, terms: forward.map((path, k) => ({ forward: path, reverse: reverse[k] })) };
}
