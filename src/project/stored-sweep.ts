/** A sweep in the project: the facts that its event holds, and its traces and its fit as blobs. */
import { randomBytes } from 'node:crypto';
import { isTrusted, type Extraction } from '../extraction/extraction.js';
import { valuesAt } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import type { ComplexVector } from '../numeric/complex-vector.js';
import type { Capture } from '../sweep/capture.js';
import { PARAMETERS, perParameter, type Sweep } from '../sweep/sweep.js';
import { significant } from '../sweep/units.js';
import { failedLimits, worstReturnLossOf, type Verdict } from '../verification/verdict.js';
import { blobOf, digestOf, type Blob, type Store } from './store.js';
import type { SweepFacts, Swept } from './unit-events.js';

export const newKey = (): string => randomBytes(8).toString('hex');

/** `more` names the parameters that follow the four of two ports. */
type Heading = Pick<Sweep, 'missing' | 'referenceOhm' | 'warnings'> & { readonly more?: readonly string[] };

/** A line of JSON, then the frequencies and each parameter's real and imaginary parts, as little-endian float64. */
export function packedSweep({ frequencyHz, s, more, missing, referenceOhm, warnings }: Sweep): Buffer {
  const traces = [...PARAMETERS.map((name) => s[name]), ...Object.values(more ?? {})];
  const columns = [frequencyHz, ...traces.flatMap(({ re, im }) => [re, im])];
  return Buffer.concat([
    Buffer.from(`${JSON.stringify({ missing, referenceOhm, warnings, more: more && Object.keys(more) })}\n`),
    ...columns.map(({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength)),
  ]);
}

/** A file is known by its numbers, whatever its name. */
export function fileFacts(name: string, { sweep }: Capture): NonNullable<Swept['file']> {
  return { name, digest: digestOf(packedSweep(sweep)) };
}

export const tracesBlob = (sweep: Sweep): Blob => blobOf(packedSweep(sweep));

/** Null if the traces are lost. */
export function storedSweep(store: Store, { traces }: Swept): Sweep | null {
  const bytes = store.blob(traces);
  if (!bytes) return null;
  const start = bytes.indexOf('\n') + 1;
  const all = new Float64Array(Uint8Array.from(bytes.subarray(start)).buffer);
  const { more = [], ...facts } = JSON.parse(bytes.toString('utf8', 0, start)) as Heading;
  const points = all.length / (1 + 2 * (PARAMETERS.length + more.length));
  const column = (k: number): Float64Array => all.slice(k * points, (k + 1) * points);
  const trace = (k: number): ComplexVector => ({ re: column(1 + 2 * k), im: column(2 + 2 * k) });
  return {
    ...facts,
    frequencyHz: column(0),
    s: perParameter((_, k) => trace(k)),
    ...(more.length > 0 && { more: Object.fromEntries(more.map((name, k) => [name, trace(PARAMETERS.length + k)])) }),
  };
}

/** The fit as the operator saw it. Null if it was not kept, or is lost. */
export function storedFit(store: Store, { fit }: Swept): Extraction | null {
  const bytes = fit === null ? null : store.blob(fit);
  return bytes && (JSON.parse(bytes.toString()) as Extraction);
}

export function sweepFacts(
  verdict: Verdict,
  extraction: Extraction | null,
  design: Design,
): Omit<SweepFacts, 'key' | 'number' | 'revision'> {
  const fitted = extraction && isTrusted(extraction) ? extraction : null;
  const returnLossDb = worstReturnLossOf(verdict);
  return {
    pass: verdict.pass,
    failed: failedLimits(verdict),
    returnLossDb: returnLossDb && significant(returnLossDb, 5),
    values: fitted && valuesAt(fitted.matrix, design.entries).map((value) => significant(value, 6)),
    sigma: fitted && valuesAt(fitted.sigma, design.entries).map((size) => significant(size, 2)),
    hasRivals: (fitted?.ambiguity?.withheld.length ?? 0) > 0,
  };
}
