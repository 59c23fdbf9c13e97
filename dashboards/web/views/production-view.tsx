import type { JSX } from 'preact';
import { UNIT_HEADING } from '../../../src/verification/production-tables.js';
import type { Command, ProductionView as Figures } from '../../protocol.js';
import { send, type Live } from '../connection.js';
import { Card, Download, Field, Table } from '../controls.js';
import { useFetched } from '../fetched.js';
import { goTo } from '../places.js';
import { Plot } from '../plots/plot.js';
import { Store } from '../store.js';

type Choices = Partial<Record<'search' | 'lot' | 'operator' | 'from' | 'to' | 'origin' | 'entry' | 'page', string>>;

const chosen = new Store<Choices>({});

function choose(name: keyof Choices, value: string): void {
  chosen.set({ ...chosen.value, ...(name !== 'entry' && { page: '' }), [name]: value });
}

const queryOf = (choices: Choices): string =>
  String(new URLSearchParams(Object.entries(choices).filter(([, value]) => value)));

function Select({
  label,
  name,
  options,
  all,
}: {
  label: string;
  name: keyof Choices;
  options: readonly string[];
  all: string;
}): JSX.Element {
  return (
    <Field label={label}>
      <select value={chosen.value[name] ?? ''} onChange={(event) => choose(name, event.currentTarget.value)}>
        <option value="">{all}</option>
        {options.map((option) => (
          <option key={option}>{option}</option>
        ))}
      </select>
    </Field>
  );
}

function Filters({ figures: { lots, operators, leftOut } }: { figures: Figures }): JSX.Element {
  const input = (label: string, name: keyof Choices, type?: 'date'): JSX.Element => {
    const field = {
      value: chosen.value[name] ?? '',
      onInput: (event: { currentTarget: HTMLInputElement }) => choose(name, event.currentTarget.value),
    };
    return (
      <Field label={label}>
        {type ? <input type="date" {...field} /> : <input size={14} maxLength={200} {...field} />}
      </Field>
    );
  };
  return (
    <div class="row">
      {input('Search', 'search')}
      <Select label="Of the lot" name="lot" options={lots} all="any" />
      <Select label="Of the operator" name="operator" options={operators} all="any" />
      {input('From', 'from', 'date')}
      {input('To', 'to', 'date')}
      {(leftOut > 0 || chosen.value.origin) && (
        <Select label="Origin" name="origin" options={['simulated']} all="real" />
      )}
    </div>
  );
}

function Units({ figures: { units, page, pages, count } }: { figures: Figures }): JSX.Element {
  const action = (label: string, serial: string, command: Command): JSX.Element => (
    <button
      type="button"
      aria-label={`${label} ${serial}`}
      onClick={() => void send(command).then((isDone) => isDone && goTo('tune'))}
    >
      {label}
    </button>
  );
  const rows = units.map(({ id, pass, cells: [serial, result, ...rest], warnings }) => [
    <>
      {pass === null ? (
        serial
      ) : (
        <a href={`api/export/report.html?unit=${id}`} target="_blank" title="Its report">
          {serial}
        </a>
      )}
      {warnings.map((warning) => (
        <p key={warning} class="warn">
          {warning}
        </p>
      ))}
    </>,
    <b class={pass === null ? 'unknown' : pass ? 'good' : 'bad'}>{result}</b>,
    ...rest,
    <span class="tools">
      {pass !== null && (
        <>
          <Download file={`report.pdf?unit=${id}`}>PDF</Download>
          <Download file={`sweep.s2p?unit=${id}`}>S2P</Download>
          {action('Replay', serial, { type: 'lookBack', unit: id })}
        </>
      )}
      {action('Take up', serial, { type: 'takeUp', unit: id })}
    </span>,
  ]);
  if (count === 0) return <p>There is no such unit of this design yet.</p>;
  return (
    <>
      <Table label="Units" heading={[...UNIT_HEADING, 'Open']} rows={rows} />
      {pages > 1 && (
        <div class="row">
          <button type="button" disabled={page === 0} onClick={() => choose('page', String(page - 1))}>
            Later units
          </button>
          <button type="button" disabled={page === pages - 1} onClick={() => choose('page', String(page + 1))}>
            Earlier units
          </button>
          <span>
            Page {page + 1} of {pages}, {count} units
          </span>
        </div>
      )}
    </>
  );
}

function ControlChart({ figures: { chart, entries } }: { figures: Figures }): JSX.Element {
  if (!chart)
    return (
      <Card title="Control chart">
        <p>It needs two units with a trusted fit.</p>
      </Card>
    );
  const { entry, unit, values, skipped, mean, controlLimits, drift } = chart;
  const x = values.map((_, k) => skipped + k + 1);
  const [low, high] = [Math.min(...values, ...controlLimits), Math.max(...values, ...controlLimits)];
  const room = 0.1 * (high - low) || 1;
  return (
    <Plot
      title="Control chart"
      content={{
        x,
        lines: [
          { label: `${entry} as arrived`, colour: '--measured', values },
          { label: 'mean', colour: '--target', dash: [6, 4], values: values.map(() => mean) },
        ],
        limits: controlLimits.map((level) => ({ from: x[0], to: x.at(-1)!, level })),
        flags: drift ? [{ x: drift.from + 1, label: 'drift' }] : [],
        range: [low - room, high + room],
        xUnit: 'units',
        yUnit: unit,
      }}
    >
      <select aria-label="Entry" value={entry} onChange={(event) => choose('entry', event.currentTarget.value)}>
        {entries.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
    </Plot>
  );
}

export function ProductionView({ live: { state, revision } }: { live: Live }): JSX.Element {
  const query = queryOf(chosen.use());
  const { recording, unit, serial, crew, notes, temperatures } = state;
  const cause = JSON.stringify([revision, recording.saved, unit, serial, crew, notes.length, temperatures]);
  const { value: figures, error } = useFetched<Figures>(`production?${query}`, cause);
  if (!figures)
    return (
      <Card title="Units">
        <p>{error ?? 'Reading the project…'}</p>
      </Card>
    );
  return (
    <>
      <Card title="Units">
        <Filters figures={figures} />
        {error && <p class="banner bad">{error}</p>}
        <Units figures={figures} />
      </Card>
      <Card title="Yield">
        {figures.headlines.map((line) => (
          <p key={line} data-testid="headline">
            <b>{line}.</b>
          </p>
        ))}
        {figures.remarks.map((remark) => (
          <p key={remark} class="banner warn">
            {remark}
          </p>
        ))}
        <div class="row">
          <Download file={`production.html?${query}`}>Batch report</Download>
          <Download file={`production.pdf?${query}`}>Batch as PDF</Download>
          <Download file={`production.csv?${query}`}>Batch as CSV</Download>
        </div>
        {figures.tables.map(({ title, heading, rows }) => (
          <div key={title}>
            <h2>{title}</h2>
            <Table label={title} heading={heading} rows={rows} />
          </div>
        ))}
      </Card>
      <ControlChart figures={figures} />
    </>
  );
}
