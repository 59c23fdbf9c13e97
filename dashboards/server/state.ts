/** The bench, as the page is told of it. */
import { limitsOf } from '../../src/filter/limits.js';
import type { Traces } from '../../src/filter/response.js';
import { pick, pickReal } from '../../src/numeric/complex-vector.js';
import { shownPoints } from '../../src/station/analysis.js';
import { exampleNames } from '../../src/station/design-file.js';
import type { Measurement } from '../../src/station/station.js';
import { inSystem } from '../../src/sweep/renormalize.js';
import type { Change } from '../../src/tuning/knobs.js';
import type { Advice } from '../../src/tuning/tuner.js';
import type { Frame, PackedTraces, Setup, State } from '../protocol.js';
import type { Bench } from './bench.js';

/** The move that was just seen to be completed, until work begins on the next. Then that one. */
export function toConfirm(advice: Advice | null): Change | null {
  if (!advice) return null;
  const {
    active,
    finished,
    advice: [first],
  } = advice;
  const isUntouched = !active || (first.change === active.change && !['probe', 'test'].includes(first.purpose));
  return finished && isUntouched ? finished : active;
}

export function stateOf({ station, desk, replay, memory, simulator }: Bench): State {
  const { latest, link, unit, options } = station;
  const given = desk.isOpen ? null : station.advice;
  const { advice, ...outlook } = given ?? { advice: [] };
  return {
    sweeps: station.sweeps,
    extraction: latest?.extraction ?? null,
    advice,
    outlook: given && (outlook as State['outlook']),
    toConfirm: toConfirm(given),
    verdict: link?.state.status === 'stale' ? null : (latest?.verdict ?? null),
    link: link?.state ?? null,
    conditions: latest?.capture.conditions ?? null,
    missing: latest?.capture.sweep.missing ?? [],
    capturedAtMs: latest?.capturedAtMs ?? null,
    serial: unit.serial,
    notes: unit.notes.slice(-50),
    golden: station.knowledge.golden,
    recording: options.recorder ? { folder: options.recorder.past.folder, ...station.saving } : null,
    replay: replay?.state ?? null,
    memory: memory && {
      label: memory.label,
      matrix: memory.measurement.extraction.trusted ? memory.measurement.extraction.matrix : null,
    },
    ness: station.ness,
    flipping: station.flipping,
    calibration: desk.state,
    simulator: simulator?.state() ?? null,
  };
}

export function setupOf({ designFile: { design }, folder }: Bench): Setup {
  return {
    design,
    limits: limitsOf(design),
    examples: exampleNames(),
    dataFolder: folder.path,
    designs: folder.designs,
    calibrations: folder.calibrations,
  };
}

function pack(traces: Traces): Buffer {
  const columns = traces.flatMap(({ re, im }) => [re, im]);
  const packed = new Float32Array(columns.length * columns[0].length);
  columns.forEach((column, c) => packed.set(column, c * column.length));
  return Buffer.from(packed.buffer);
}

function tracesOf(
  { capture, fit, predicted }: Pick<Measurement, 'capture' | 'fit' | 'predicted'>,
  ohm: number,
): PackedTraces<Buffer> {
  const shown = shownPoints(capture.sweep);
  const { frequencyHz, s } = inSystem(capture.sweep, ohm);
  return {
    frequencyHz: Buffer.from(pickReal(frequencyHz, shown).buffer),
    measured: pack([pick(s.S11, shown), pick(s.S21, shown), pick(s.S22, shown)]),
    fit: fit && pack(fit),
    predicted: predicted && pack(predicted),
  };
}

export function frameOf(bench: Bench): Frame<Buffer> {
  const { latest, design, unit } = bench.station;
  const state = stateOf(bench);
  return {
    state,
    traces: latest && tracesOf({ ...latest, predicted: state.outlook && latest.predicted }, design.impedanceOhm),
    memory:
      bench.memory &&
      tracesOf({ capture: bench.memory.measurement.capture, fit: null, predicted: null }, design.impedanceOhm),
    timeline: unit.timeline.points,
  };
}
