/** The bench, as the page is told of it. */
import { limitsOf } from '../../src/verification/limits.js';
import type { Traces } from '../../src/filter/response.js';
import { pick, pickReal } from '../../src/numeric/complex-vector.js';
import { shownPoints } from '../../src/station/analysis.js';
import { exampleNames } from '../../src/station/design-file.js';
import { FlipMode } from '../../src/station/flip-mode.js';
import { NessMode } from '../../src/station/ness-mode.js';
import { toConfirm, type Measurement } from '../../src/station/unit.js';
import { inSystem } from '../../src/sweep/renormalize.js';
import type { Frame, PackedTraces, Setup, State } from '../protocol.js';
import type { Bench } from './bench.js';

export function stateOf({ station, calibrator, replay, design: { memory }, simulator }: Bench): State {
  const { link, unit, options } = station;
  const { latest, mode } = unit;
  const given = calibrator?.isOpen ? null : station.advice;
  const { advice, ...outlook } = given ?? { advice: [] };
  return {
    sweeps: station.sweeps,
    extraction: latest?.extraction ?? null,
    advice,
    outlook: given && (outlook as State['outlook']),
    end: latest?.advice?.endMatrix ?? null,
    toConfirm: toConfirm(given),
    verdict: link?.state.status === 'stale' ? null : (latest?.verdict ?? null),
    link: link?.state ?? null,
    conditions: latest?.capture.conditions ?? null,
    missing: latest?.capture.sweep.missing ?? [],
    capturedAtMs: latest?.capturedAtMs ?? null,
    serial: unit.serial,
    notes: unit.notes.slice(-50),
    golden: unit.knowledge.golden,
    best: station.wish === 'best',
    moves: unit.knowledge.memory?.moves ?? [],
    recording: options.recorder ? { folder: options.recorder.past.folder, ...station.saving } : null,
    replay: replay?.state ?? null,
    memory: memory && {
      label: memory.label,
      matrix: memory.measurement.extraction.trusted ? memory.measurement.extraction.matrix : null,
    },
    ness: mode instanceof NessMode ? mode.guide : null,
    flipping: mode instanceof FlipMode,
    calibration: calibrator?.state ?? { applied: [], wizard: null, onAnalyzer: null },
    simulator: simulator?.state() ?? null,
  };
}

export function setupOf({ station: { design }, design: { designFile }, folder, options, revision }: Bench): Setup {
  return {
    design,
    designText: designFile.source.edited([]),
    isFresh: (options.isFresh ?? false) && revision === 0,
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
  const { design, unit } = bench.station;
  const { latest } = unit;
  const state = stateOf(bench);
  return {
    state,
    traces: latest && tracesOf({ ...latest, predicted: state.outlook && latest.predicted }, design.impedanceOhm),
    memory:
      bench.design.memory &&
      tracesOf({ capture: bench.design.memory.measurement.capture, fit: null, predicted: null }, design.impedanceOhm),
    timeline: unit.timeline.points,
  };
}
