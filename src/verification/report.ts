/** The test report: one HTML file that needs nothing else, and prints a unit to a sheet or two. */
import { isTrusted, type Extraction } from '../extraction/extraction.js';
import { entryName } from '../filter/coupling-matrix.js';
import { designLoss, type Design } from '../filter/design.js';
import { deviation, deviationSize, deviationUnit } from '../filter/deviation.js';
import { responseSweep } from '../filter/response.js';
import { decibels } from '../numeric/complex-vector.js';
import { inSystem } from '../sweep/renormalize.js';
import { has, type Parameter, type Sweep } from '../sweep/sweep.js';
import { fixed, formatHz, significant } from '../sweep/units.js';
import type { BatchSummary } from './batch.js';
import { outcomeOf } from './limit-result.js';
import { Markup, markup } from './markup.js';
import { svgPlot, type Curve } from './svg-plot.js';
import type { Verdict } from './verdict.js';

export interface Measured {
  readonly sweep: Sweep;
  readonly verdict: Verdict;
}

export interface UnitReport extends Measured {
  readonly serial: string;
  readonly instrument: string;
  readonly correction: string;
  readonly time: string;
  readonly simulated?: boolean;
  readonly extraction: Extraction;
  readonly before?: Measured;
  readonly moves?: readonly { readonly number: number; readonly knob: string; readonly change: string }[];
  readonly notes?: readonly string[];
}

const STYLE = new Markup(`
body { font: 13px/1.4 system-ui, sans-serif; color: #111; max-width: 190mm; margin: 8mm auto; }
h1 { font-size: 20px; margin: 0 0 8px; overflow-wrap: anywhere; } h2 { font-size: 15px; margin: 16px 0 4px; break-after: avoid; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 1px 8px 1px 0; border-bottom: 1px solid #ddd; overflow-wrap: anywhere; }
tr, svg { break-inside: avoid; } article + article { break-before: page; margin-top: 32px; } li { white-space: pre-wrap; }
.verdict { float: right; border: 2px solid; padding: 0 10px; } .pass { color: #146c2e; } .fail { color: #b3261e; }
@page { margin: 14mm; }`);

function table(heading: readonly string[], rows: readonly (readonly (string | Markup)[])[]): Markup {
  return markup`<table><thead><tr>${heading.map((cell) => markup`<th>${cell}</th>`)}</tr></thead><tbody>${rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`)}</tbody></table>`;
}

function plot(unit: UnitReport, design: Design, parameters: readonly Parameter[], floorDb: number): Markup {
  const curve = (
    label: string,
    sweep: Sweep | undefined,
    parameter: Parameter,
    colour: string,
    dash?: string,
  ): Curve[] =>
    sweep && has(sweep, parameter)
      ? [
          {
            label,
            frequencyHz: sweep.frequencyHz,
            db: decibels(inSystem(sweep, design.impedanceOhm).s[parameter]),
            colour,
            dash,
          },
        ]
      : [];
  const ideal = responseSweep(design.target, designLoss(design), design, unit.sweep.frequencyHz);
  const curves = [
    ...curve(
      'target',
      { ...ideal, referenceOhm: [design.impedanceOhm, design.impedanceOhm] },
      parameters[0],
      '#555',
      '5 3',
    ),
    ...curve(`${parameters[0]} before`, unit.before?.sweep, parameters[0], '#c98a00', '1.5 2.5'),
    ...parameters.flatMap((parameter, k) =>
      curve(parameter, unit.sweep, parameter, ['#0b57d0', '#00796b'][k], k ? '9 2' : undefined),
    ),
  ];
  const lines = unit.verdict.limits.flatMap(({ line, limit }) =>
    line?.parameter === parameters[0] ? [{ ...line, db: -limit }] : [],
  );
  return svgPlot(
    parameters.join(' and '),
    curves,
    lines,
    Math.min(floorDb, ...lines.map(({ db }) => 10 * Math.floor(db / 10) - 10)),
  );
}

function matrixTable({ extraction }: UnitReport, design: Design): Markup {
  if (!isTrusted(extraction)) return markup`<p>No matrix is given. ${extraction.doubt?.text}</p>`;
  return table(
    ['Entry', 'Target', 'Measured', 'Deviation', '± 1 σ', 'Q'],
    design.entries.map((entry, k) => {
      const [target, value, sigma] = [design.target, extraction.matrix, extraction.sigma].map(
        (matrix) => matrix[entry[0]][entry[1]],
      );
      const inUnits = (size: number): string => `${fixed(size)} ${deviationUnit(entry)}`;
      const errors =
        k < design.designed
          ? [
              inUnits(deviation(design, entry, value, target)),
              `${significant(deviationSize(design, entry, sigma), 2)} ${deviationUnit(entry)}`,
            ]
          : ['stray', String(significant(sigma, 2))];
      return [
        entryName(entry, design.order),
        fixed(target, 4),
        fixed(value, 4),
        ...errors,
        k < design.order ? fixed(extraction.unloadedQ[k], 0) : '',
      ];
    }),
  );
}

function unitSection(unit: UnitReport, design: Design): Markup {
  const { verdict, before, sweep, moves = [], notes = [] } = unit;
  const f = sweep.frequencyHz;
  const facts = {
    'Serial number': unit.serial,
    Design: design.name,
    Instrument: unit.instrument,
    Correction: unit.correction,
    Time: unit.time,
    Sweep: `${formatHz(f[0])} to ${formatHz(f[f.length - 1])}, ${f.length} points`,
  };
  const limits = verdict.limits.map((result) => [
    result.name,
    `${result.bound === 'min' ? '≥' : '≤'} ${result.limit} ${result.unit}`,
    ...(before ? [fixed(before.verdict.limits.find(({ name }) => name === result.name)?.value)] : []),
    fixed(result.value),
    fixed(result.margin),
    result.worstHz ? formatHz(result.worstHz, 5) : '',
    markup`<b class="${result.pass ? 'pass' : 'fail'}">${outcomeOf(result)}</b> ${result.note}`,
  ]);
  const list = (title: string, items: readonly string[]): Markup | false =>
    items.length > 0 && markup`<h2>${title}</h2><ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`;
  return markup`<article>
<h1><span class="verdict ${verdict.pass ? 'pass' : 'fail'}">${verdict.pass ? 'PASS' : 'FAIL'}</span>Filter test report</h1>
<table>${Object.entries(facts).map(([name, value]) => markup`<tr><th>${name}</th><td>${value}</td></tr>`)}</table>
<h2>Limits</h2>${table(['Limit', 'Required', ...(before ? ['Before', 'After'] : ['Value']), 'Margin', 'Worst at', 'Result'], limits)}
<h2>Traces</h2>${plot(unit, design, ['S11', 'S22'], -40)}${plot(unit, design, ['S21'], -80)}
<h2>Matrix against its target</h2>${matrixTable(unit, design)}
${
  moves.length > 0 &&
  markup`<h2>Moves made</h2>${table(
    ['Move', 'Knob', 'Change'],
    moves.map(({ number, knob, change }) => [String(number), knob, change]),
  )}`
}
${list('Warnings', [...(unit.simulated ? ['This unit is simulated.'] : []), ...verdict.warnings, ...unit.extraction.warnings])}${list('Notes', notes)}
</article>`;
}

export function reportHtml(units: readonly UnitReport[], design: Design, batch?: BatchSummary): string {
  const summary =
    batch &&
    markup`<article><h1>Batch of ${design.name}</h1><p>${batch.passed} of ${batch.units} units pass: a yield of ${fixed(100 * batch.yield, 1)} %.</p>
${table(
  ['Serial number', 'Result'],
  units.map(({ serial, verdict }) => [serial, verdict.pass ? 'pass' : 'fail']),
)}
<h2>Spread of each entry</h2>${table(
      ['Entry', 'Mean deviation', 'Standard deviation'],
      batch.spread.map((row) => [
        row.entry,
        `${fixed(row.mean)} ${row.unit}`,
        `${fixed(row.standardDeviation)} ${row.unit}`,
      ]),
    )}</article>`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>${design.name}: ${batch ? 'batch' : units[0]?.serial}</title><style>${STYLE}</style></head>
<body><main>${summary}${units.map((unit) => unitSection(unit, design))}</main></body></html>
`.text;
}
