/** The production view: the units of the design on the bench, as the page asks for them. */
import { z } from 'zod';
import { InputError, present } from '../../src/errors.js';
import type { UnitRecord } from '../../src/project/unit-events.js';
import type { Logbook } from '../../src/station/logbook.js';
import { significant } from '../../src/sweep/units.js';
import {
  dayOf,
  deviationsOf,
  isSelected,
  productionOf,
  unitsCounted,
  worstOf,
  type MadeUnit,
} from '../../src/verification/production.js';
import { headlinesOf, tablesOf, unitRow } from '../../src/verification/production-tables.js';
import type { ProductionView } from '../protocol.js';

const UNITS_PER_PAGE = 100;
const MOST_CHARTED = 2000;

const text = z.string().max(200).optional();
const day = z.iso.date().optional();
const querySchema = z.object({
  lot: text,
  operator: text,
  search: text,
  from: day,
  to: day,
  origin: z.enum(['real', 'simulated']).optional(),
  unit: text,
  /** The entry to chart, and the page of the list, from 0. */
  entry: text,
  page: z.coerce.number().int().min(0).max(1e6).default(0),
});

export type Query = z.output<typeof querySchema>;

export function parseQuery(query: unknown): Query {
  const parsed = querySchema.safeParse(query);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(`not a valid request: ${path.join('.')}: ${message}`);
}

export function recordNamed({ records }: Logbook, unit: string | undefined): UnitRecord {
  return present(
    records.find((record) => record.unit === unit),
    'the project has no such unit of this design',
  );
}

export interface Selected {
  readonly all: MadeUnit[];
  readonly units: MadeUnit[];
  readonly origin: 'real' | 'simulated';
  readonly leftOut: number;
  /** About the records, not about the units. */
  readonly warnings: string[];
}

/** With the verdicts that were given at the time. */
export function selectedUnits(logbook: Logbook, query: Query): Selected {
  const { records, origin, leftOut } = logbook.batch(query.origin);
  const all = records.map((record, k) => logbook.madeUnit(record, k + 1));
  const chosen = all.map((unit) => isSelected(unit, query));
  const isOtherwise = ({ judged }: UnitRecord, k: number): boolean =>
    chosen[k] && judged !== null && logbook.revisionOf(judged.revision)?.limits !== logbook.revision.limits;
  const otherwise = records.filter(isOtherwise).length;
  const warnings = [
    ...logbook.project.damage,
    ...(origin === 'simulated' ? ['These units are simulated.'] : []),
    ...(otherwise > 0
      ? [`${unitsCounted(otherwise)}: judged by the limits of another revision. gaptune verify judges all by one.`]
      : []),
  ];
  return { all, units: all.filter((_, k) => chosen[k]), origin, leftOut, warnings };
}

export function productionView(logbook: Logbook, query: Query): ProductionView {
  const { design } = logbook;
  const { all, units, warnings, ...rest } = selectedUnits(logbook, query);
  const production = productionOf(units, design);
  const { spread } = production;
  const charted =
    spread.find(({ entry }) => entry === query.entry) ?? spread.find(({ drift }) => drift) ?? worstOf(spread);
  const values = charted ? deviationsOf(units, design, spread.indexOf(charted)) : [];
  const pages = Math.max(1, Math.ceil(units.length / UNITS_PER_PAGE));
  const page = Math.min(query.page, pages - 1);
  const listed = units.toReversed().slice(page * UNITS_PER_PAGE, (page + 1) * UNITS_PER_PAGE);
  const namesOf = (key: 'lot' | 'operator'): string[] => [...new Set(all.map((unit) => unit[key]))].filter(Boolean);
  return {
    ...rest,
    page,
    pages,
    count: units.length,
    lots: namesOf('lot'),
    operators: namesOf('operator'),
    headlines: headlinesOf(production),
    remarks: [...warnings, ...production.remarks],
    tables: tablesOf(production),
    entries: spread.map(({ entry }) => entry),
    chart: charted
      ? {
          ...charted,
          skipped: Math.max(0, values.length - MOST_CHARTED),
          values: values.slice(-MOST_CHARTED).map((value) => significant(value, 4)),
        }
      : null,
    units: listed.map((unit) => ({
      id: unit.id,
      pass: unit.pass,
      cells: unitRow(unit, dayOf(unit.time)),
      warnings: unit.warnings,
    })),
  };
}
