/** A run's figures in words and tables, which the page, the terminal and the report all show. */
import { fixed, significant } from '../sweep/units.js';
import { GROUPINGS, unitsCounted, type MadeUnit, type Production } from './production.js';

export interface Table {
  readonly title: string;
  readonly heading: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

const MOST_FAILING = 10;
const MOST_GROUPS = 31;

const percent = (part: number, whole: number): string => (whole > 0 ? `${fixed((100 * part) / whole, 1)} %` : '–');
const signed = (text: string): string => (Number(text) > 0 ? `+${text}` : text);
const minutes = (seconds: number | null): string => (seconds === null ? '–' : `${fixed(seconds / 60, 1)} min`);

export function resultOf({ pass, warnings }: Pick<MadeUnit, 'pass' | 'warnings'>): string {
  return pass === null ? (warnings.length > 0 ? 'no verdict' : 'not measured') : pass ? 'pass' : 'fail';
}

export function headlinesOf(production: Production): string[] {
  const { judged, passed, arrived, passedAtFirst, meanMoves, medianWorkSeconds } = production;
  return [
    `${passed} of ${judged} units pass: a yield of ${percent(passed, judged)}`,
    ...(meanMoves === null
      ? []
      : [
          `${passedAtFirst} of ${arrived} passed as they arrived: a first-pass yield of ${percent(passedAtFirst, arrived)}`,
          `A unit took ${fixed(meanMoves, 1)} moves on average, and ${minutes(medianWorkSeconds)} at the median`,
        ]),
  ];
}

/** Those that have rows. */
export function tablesOf({ groups, failing, spread, drawing }: Production): Table[] {
  const tables: Table[] = [
    {
      title: 'The limits that fail most',
      heading: ['Limit', 'As arrived', 'Now'],
      rows: failing
        .slice(0, MOST_FAILING)
        .map(({ limit, atFirst, now }) => [limit, ...[atFirst, now].map(unitsCounted)]),
    },
    ...GROUPINGS.map((by) => ({
      title: `By ${by}${groups[by].length > MOST_GROUPS ? `, the last ${MOST_GROUPS} of ${groups[by].length}` : ''}`,
      heading: [by[0].toUpperCase() + by.slice(1), 'Units', 'First-pass yield', 'Final yield'],
      rows: groups[by]
        .slice(-MOST_GROUPS)
        .map(({ name, judged, passed, arrived, passedAtFirst }) => [
          name || 'none',
          String(judged),
          percent(passedAtFirst, arrived),
          percent(passed, judged),
        ]),
    })),
    {
      title: 'Spread of each entry, as the units arrived',
      heading: ['Entry', 'Mean deviation', 'Standard deviation', 'Tolerance', 'Cpk', 'Drift'],
      rows: spread.map(({ entry, unit, mean, standardDeviation, tolerance, cpk, drift, driftsFrom }) => [
        entry,
        `${signed(fixed(mean))} ${unit}`,
        `${fixed(standardDeviation)} ${unit}`,
        `±${significant(tolerance, 3)} ${unit}`,
        fixed(cpk),
        drift ? `${signed(fixed(drift.by))} ${unit} from ${driftsFrom}` : '',
      ]),
    },
    {
      title: 'What the drawing should change',
      heading: ['Knob', 'Drawn', 'Change', 'Draw next'],
      rows: drawing.map(({ knob, unit, drawn, change }) => [
        knob,
        String(drawn),
        signed(String(change)),
        `${significant(drawn + change, 6)} ${unit}`,
      ]),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

export const UNIT_HEADING = ['Serial number', 'Result', 'Lot', 'Operator', 'Day', 'Arrived at', 'Moves', 'Time'];

/** `day` is that of its arrival. */
export function unitRow(unit: MadeUnit, day: string): string[] {
  const { serial, lot, operator, arrivedReturnLossDb, moves, workSeconds } = unit;
  const arrived = arrivedReturnLossDb === null ? '–' : `${fixed(arrivedReturnLossDb, 1)} dB`;
  return [serial, resultOf(unit), lot, operator, day, arrived, String(moves ?? '–'), minutes(workSeconds)];
}
