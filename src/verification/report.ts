/** The test report of one unit. It prints to a sheet or two. */
import { isTrusted, type Extraction } from '../extraction/extraction.js';
import { entryName } from '../circuit/coupling-matrix.js';
import { designLoss, type Design } from '../design/design.js';
import { deviation, deviationSize, deviationUnit, unadvisedWord } from '../design/deviation.js';
import { responseSweep } from '../circuit/response.js';
import { decibels } from '../numeric/complex-vector.js';
import type { Capture } from '../sweep/capture.js';
import { inSystem } from '../sweep/renormalize.js';
import { traceNamed, type Sweep } from '../sweep/sweep.js';
import { parameterName } from '../sweep/trace.js';
import { portsOf } from '../circuit/wiring.js';
import { range } from '../numeric/arrays.js';
import { fixed, formatHz, significant } from '../sweep/units.js';
import { section, type Block, type Document } from './document.js';
import { outcomeOf } from './limit-result.js';
import { decibelAxes, inGHz, linePlot, type Curve, type Stroke } from './picture.js';
import { withoutTemperature } from './temperatures.js';
import type { Verdict } from './verdict.js';

export interface Measured {
  readonly sweep: Sweep;
  readonly verdict: Verdict;
}

export interface UnitReport extends Measured, Capture {
  readonly serial: string;
  readonly extraction: Extraction;
  /** What it rests on, beyond the sweep's conditions. */
  readonly basis: Readonly<Record<string, string>>;
  readonly before?: Measured;
  /** Of the resonators' mean frequency, if it was measured at several temperatures. */
  readonly driftPpmPerC?: number | null;
  readonly moves?: readonly { readonly number: number; readonly knob: string; readonly change: string }[];
  readonly notes?: readonly string[];
}

const STROKES = {
  target: { colour: '#555', dash: [5, 3] },
  before: { colour: '#c98a00', dash: [1.5, 2.5] },
  now: [{ colour: '#0b57d0' }, { colour: '#00796b', dash: [9, 2] }],
};

function plot(unit: UnitReport, design: Design, parameters: readonly string[], floorDb: number): Block {
  const [main] = parameters;
  const curve = (label: string, sweep: Sweep | undefined, parameter: string, stroke: Stroke): Curve[] =>
    sweep && traceNamed(sweep, parameter)
      ? [
          {
            label,
            x: inGHz(sweep.frequencyHz),
            y: decibels(traceNamed(inSystem(sweep, design.impedanceOhm), parameter)!),
            ...stroke,
          },
        ]
      : [];
  const ideal = responseSweep(design.target, designLoss(design), design, unit.sweep.frequencyHz);
  const curves = [
    ...curve('target', { ...ideal, referenceOhm: [design.impedanceOhm, design.impedanceOhm] }, main, STROKES.target),
    ...curve(`${main} before`, unit.before?.sweep, main, STROKES.before),
    ...parameters.flatMap((parameter, k) => curve(parameter, unit.sweep, parameter, STROKES.now[k])),
  ];
  const lines = unit.verdict.limits.flatMap(({ line, limit }) =>
    line?.parameter === main ? [{ from: line.fromHz / 1e9, to: line.toHz / 1e9, level: -limit }] : [],
  );
  const lowestDb = Math.min(floorDb, ...lines.map(({ level }) => 10 * Math.floor(level / 10) - 10));
  return { kind: 'picture', picture: linePlot(parameters.join(' and '), curves, lines, decibelAxes(lowestDb)) };
}

/** The reflections and the transmission of each channel, and then what else has a limit. */
function plots(unit: UnitReport, design: Design): Block[] {
  const ports = range(1, portsOf(design).length);
  const between = unit.verdict.limits.flatMap(({ line }) =>
    line && line.parameter[2] !== '1' && line.parameter[1] !== line.parameter[2] ? line.parameter : [],
  );
  return [
    ...ports.flatMap((port) => [
      plot(unit, design, ['S11', parameterName({ to: port, from: port })], -40),
      plot(unit, design, [parameterName({ to: port, from: 0 })], -80),
    ]),
    ...[...new Set(between)].map((name) => plot(unit, design, [name], -80)),
  ];
}

function matrixTable({ extraction }: UnitReport, design: Design): Block {
  if (!isTrusted(extraction)) return { kind: 'text', text: `No matrix is given. ${extraction.doubt?.text ?? ''}` };
  const rows = design.entries.map((entry, k) => {
    const [target, value, sigma] = [design.target, extraction.matrix, extraction.sigma].map(
      (matrix) => matrix[entry[0]][entry[1]],
    );
    const errors =
      k < design.designed
        ? [
            `${fixed(deviation(design, entry, value, target))} ${deviationUnit(entry)}`,
            `${significant(deviationSize(design, entry, sigma), 2)} ${deviationUnit(entry)}`,
          ]
        : [unadvisedWord(design, entry), String(significant(sigma, 2))];
    const q = k < design.order ? fixed(extraction.unloadedQ[k], 0) : '';
    return [entryName(entry, design), fixed(target, 4), fixed(value, 4), ...errors, q];
  });
  return { kind: 'table', heading: ['Entry', 'Target', 'Measured', 'Deviation', '± 1 σ', 'Q'], rows };
}

function limitsTable({ verdict, before }: UnitReport): Block {
  return {
    kind: 'table',
    heading: ['Limit', 'Required', ...(before ? ['Before', 'After'] : ['Value']), 'Margin', 'Worst at', 'Result'],
    rows: verdict.limits.map((result) => [
      result.name,
      `${result.bound === 'min' ? '≥' : '≤'} ${result.limit} ${result.unit}`,
      ...(before
        ? [fixed(before.verdict.limits.find(({ name }) => name === withoutTemperature(result.name))?.value)]
        : []),
      fixed(result.value),
      fixed(result.margin),
      result.worstHz ? formatHz(result.worstHz, 5) : '',
      { word: outcomeOf(result), isGood: result.pass, rest: result.note },
    ]),
  };
}

export function unitBlocks(unit: UnitReport, design: Design): Block[] {
  const { verdict, conditions, driftPpmPerC, moves = [], notes = [] } = unit;
  const f = unit.sweep.frequencyHz;
  const facts = {
    'Serial number': unit.serial,
    Design: design.name,
    Instrument: conditions.instrument,
    Correction: conditions.correction.text,
    Time: conditions.time,
    Span: `${formatHz(f[0])} to ${formatHz(f[f.length - 1])}, ${f.length} points`,
    ...unit.basis,
    ...(typeof driftPpmPerC === 'number' && { Drift: `${fixed(driftPpmPerC, 1)} ppm/°C` }),
  };
  const warnings = [
    ...(conditions.simulated ? ['This unit is simulated.'] : []),
    ...verdict.warnings,
    ...unit.extraction.warnings.filter((warning) => verdict.faults.every(({ text }) => text !== warning)),
  ];
  const faults = verdict.faults.map(({ kind, sureness, text }) => [kind, sureness, text]);
  const rows = moves.map(({ number, knob, change }) => [String(number), knob, change]);
  return [
    { kind: 'title', text: 'Filter test report', mark: { word: verdict.pass ? 'PASS' : 'FAIL', isGood: verdict.pass } },
    { kind: 'table', rows: Object.entries(facts) },
    ...section('Faults', { kind: 'table', heading: ['Fault', 'How surely', 'What was found'], rows: faults }),
    ...section('Warnings', { kind: 'list', items: warnings }),
    ...section('Limits', limitsTable(unit)),
    ...section('Traces', ...plots(unit, design)),
    ...section('Matrix against its target', matrixTable(unit, design)),
    ...section('Moves made', { kind: 'table', heading: ['Move', 'Knob', 'Change'], rows }),
    ...section('Notes', { kind: 'list', items: notes }),
  ];
}

export function unitDocument(unit: UnitReport, design: Design): Document {
  return { title: `${design.name}: ${unit.serial}`, parts: [unitBlocks(unit, design)] };
}
