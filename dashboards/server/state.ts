/** The bench, as the page is told of it. */
import { limitsOf } from '../../src/verification/limits.js';
import { responseModelOf, type Traces } from '../../src/circuit/response.js';
import type { Design } from '../../src/design/design.js';
import { traceNamed, type Sweep } from '../../src/sweep/sweep.js';
import { parameterName, TWO_PORT_PATHS } from '../../src/sweep/trace.js';
import { pick, pickReal, zeros } from '../../src/numeric/complex-vector.js';
import { shownPoints } from '../../src/station/analysis.js';
import { exampleNames } from '../../src/project/design-file.js';
import { FlipMode } from '../../src/station/flip-mode.js';
import { NessMode } from '../../src/station/ness-mode.js';
import { asMadeOf } from '../../src/station/as-made.js';
import { driftOf, latestFirst } from '../../src/project/family.js';
import type { Station } from '../../src/station/station.js';
import { toConfirm, type Measurement, type Unit } from '../../src/station/unit.js';
import { inSystem } from '../../src/sweep/renormalize.js';
import type { Frame, PackedTraces, Setup, State } from '../protocol.js';
import type { Bench } from './bench.js';
import { placeOfAnalyzer } from './bench-source.js';

function identityOf({ roster, intake }: Station): State['identity'] {
  const { stranger, awaits, previous, ways } = roster;
  const question = stranger?.question;
  const serialOf = (unit: Unit | null | undefined): string | null => unit?.label.serial ?? null;
  return {
    status: question ? 'asking' : awaits ? 'waiting' : stranger ? 'settling' : 'known',
    why: question?.why ?? null,
    looksLike: serialOf(question?.looksLike),
    expected: roster.unit.label.serial,
    cables: !stranger ? null : !stranger.seen ? 'open' : awaits?.last && !awaits.wasOpen ? 'last unit' : 'a filter',
    backTo: ways.canGoBack ? serialOf(previous) : null,
    canSplit: ways.canSplit && !intake.past,
    isPast: intake.past !== null,
  };
}

function missingIn(sweep: Sweep, design: Design): string[] {
  const further = responseModelOf(design).paths.slice(TWO_PORT_PATHS.length).map(parameterName);
  return [...sweep.missing, ...further.filter((name) => !traceNamed(sweep, name))];
}

export function stateOf({
  station,
  calibrator,
  replay,
  design: { memory },
  simulator,
  project,
  parked,
  motor,
}: Bench): State {
  const { link, unit, record, logbook, shown: latest } = station;
  const { mode } = unit;
  const given = calibrator?.isOpen ? null : station.advice;
  const { advice, ...outlook } = given ?? { advice: [] };
  return {
    sweeps: station.sweeps,
    reports: station.reports,
    extraction: latest?.extraction ?? null,
    advice,
    outlook: given && (outlook as State['outlook']),
    end: !latest?.advice
      ? null
      : latest.advice.advice.length > 0
        ? latest.advice.endMatrix
        : (unit.knowledge.golden ?? station.design.target),
    toConfirm: toConfirm(given),
    verdict: station.fresh?.verdict ?? null,
    link: link?.state ?? null,
    conditions: latest?.capture.conditions ?? null,
    missing: latest ? missingIn(latest.capture.sweep, station.design) : [],
    capturedAtMs: latest?.capturedAtMs ?? null,
    unit: unit.id,
    serial: unit.label.serial,
    identity: identityOf(station),
    crew: logbook.crew,
    notes: record.notes.slice(-50),
    temperatures: record.atTemperatures.map(({ temperatureC, pass, isOutdated = false, isDropped = false }) => ({
      celsius: temperatureC!,
      pass,
      isOutdated,
      isDropped,
    })),
    driftPpmPerC: driftOf(station.design, record),
    asMade: asMadeOf(station.intake.past?.logbook ?? logbook, record),
    goldenOf: unit.goldenOf,
    canUndo: unit.beforeAmendments.length > 0,
    golden: unit.knowledge.golden,
    best: station.intake.wish === 'best',
    moves: unit.knowledge.memory?.moves ?? [],
    recording: {
      folder: project.folder,
      saved: project.units.lastSaved,
      fault: project.store.fault && `Sweeps are not being saved. ${project.store.fault}`,
    },
    parked: parked?.source.endpoint.kind ?? null,
    replay: replay?.state ?? null,
    memory: memory && {
      label: memory.label,
      matrix: memory.measurement.extraction.trusted ? memory.measurement.extraction.matrix : null,
    },
    ness: mode instanceof NessMode ? mode.guide : null,
    motor: motor?.state ?? null,
    flipping: mode instanceof FlipMode,
    calibration: calibrator?.state ?? { applied: [], wizard: null, onAnalyzer: null },
    simulator: simulator?.state() ?? null,
  };
}

const MOST_REVISIONS = 30;

function lastOf({ last, project }: Bench): Setup['last'] {
  const revision = last && project.designs.get(last.revision);
  if (!last || !revision) return null;
  const { source, time } = last;
  const resource = typeof source === 'object' && source && 'resource' in source ? source.resource : null;
  const place = resource === null ? null : placeOfAnalyzer(resource);
  const unit =
    place &&
    latestFirst(
      project.units.all().filter((each) => each.place === place && each.family === revision.family && !each.isMerged),
    ).at(0);
  const files = typeof source === 'object' && source && 'paths' in source ? source.paths.join(', ') : 'files';
  return {
    design: revision.name,
    source: resource ?? (source === 'simulator' ? 'the simulator' : files),
    serial: unit ? unit.serial : null,
    time: unit ? unit.placed : time,
  };
}

export function setupOf(bench: Bench): Setup {
  const { station, folder, project, isFresh } = bench;
  const { design, logbook } = station;
  const { designFile } = bench.design;
  return {
    design,
    designText: designFile.source.edited([]),
    isFresh,
    last: lastOf(bench),
    revision: logbook.revision.key,
    revisions: project.designs.revisions
      .slice(-MOST_REVISIONS)
      .map(({ key, name, time }) => ({ key, name, time }))
      .reverse(),
    limits: limitsOf(design),
    laminates: project.laminates.all,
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
  design: Design,
): PackedTraces<Buffer> {
  const shown = shownPoints(capture.sweep);
  const sweep = inSystem(capture.sweep, design.impedanceOhm);
  const traces = responseModelOf(design).paths.map((path) => traceNamed(sweep, parameterName(path)));
  return {
    frequencyHz: Buffer.from(pickReal(sweep.frequencyHz, shown).buffer),
    measured: pack(traces.map((trace) => (trace ? pick(trace, shown) : zeros(shown.length)))),
    fit: fit && pack(fit),
    predicted: predicted && pack(predicted),
  };
}

export function frameOf(bench: Bench): Frame<Buffer> {
  const { design, unit, shown: latest } = bench.station;
  const state = stateOf(bench);
  return {
    state,
    traces: latest && tracesOf({ ...latest, predicted: state.outlook && latest.predicted }, design),
    memory:
      bench.design.memory &&
      tracesOf({ capture: bench.design.memory.measurement.capture, fit: null, predicted: null }, design),
    timeline: unit.timeline.points,
  };
}
