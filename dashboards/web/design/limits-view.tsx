import type { JSX } from 'preact';
import { hzAt } from '../../../src/circuit/frequency-map.js';
import { limitsOf } from '../../../src/verification/limits.js';
import type { Live } from '../connection.js';
import { Card, Table } from '../controls.js';
import { useDraft } from './draft.js';
import { Action, FaultAt, Input, typed } from './fields.js';
import { inMegahertz, mapOf, megahertz } from './positions.js';
import { ResponsePlot } from './response-plot.js';

const PER_BAND = [
  ['returnLoss', 'Return loss, least dB', 'returnLossDb'],
  ['insertionLoss', 'Insertion loss, most dB', 'insertionLossDb'],
  ['isolation', 'Isolation, least dB', 'isolationDb'],
  ['ripple', 'Ripple, most dB', 'rippleDb'],
  ['groupDelayVariation', 'Delay variation, like 5 ns', 'delayVariationSeconds'],
] as const;
const OTHERS = { resonator: 'Resonators within, like 2 MHz', coupling: 'Couplings within, %' };
const SWEEP = {
  start: 'Start, like 2.1 GHz',
  stop: 'Stop',
  points: 'Points',
  ifBandwidth: 'IF bandwidth',
  power: 'Power, dBm',
  maxPower: 'Ceiling, dBm',
  averages: 'Averages',
};
const REJECTION = ['limits', 'rejection'];

/** One figure, or one for each band with semicolons between. */
function perBand(text: string): unknown {
  const figures = text
    .split(';')
    .map((part) => typed(part.trim()))
    .filter((figure) => figure !== undefined);
  return figures.length > 1 ? figures : figures[0];
}

export function LimitsView({ live }: { live: Live }): JSX.Element {
  const draft = useDraft(live);
  const { checked, valueAt, edit } = draft;
  if (!checked) return <Card title="Limits" />;
  const [map, usual] = [mapOf(draft), limitsOf(checked.design)];
  const masks = (valueAt(REJECTION) as object[] | undefined) ?? [];
  const rows = masks.map((_, k) => [
    ...['from', 'to'].map((end) => {
      const path = [...REJECTION, k, end];
      return (
        <Input
          draft={draft}
          isBare
          label={`Rejection ${k + 1} ${end}`}
          path={path}
          value={megahertz(valueAt(path), map)}
          editsFor={(text) => [[path, inMegahertz(text)]]}
        />
      );
    }),
    <>
      <Input draft={draft} isBare size={4} label={`Rejection ${k + 1} dB`} path={[...REJECTION, k, 'atLeast']} />
      <FaultAt draft={draft} path={[...REJECTION, k]} />
    </>,
    <Action label={`Remove rejection ${k + 1}`} act={() => edit([REJECTION, masks.toSpliced(k, 1)])}>
      ✕
    </Action>,
  ]);
  const [from, to] = [2, 2.5].map((omega) => inMegahertz((hzAt(map, omega) / 1e6).toPrecision(4)));
  const edges = ['limits', 'bandEdges'];
  return (
    <>
      <Card title="Limits · one figure, or one for each band with semicolons between">
        <div class="row">
          {PER_BAND.map(([key, label, own]) => (
            <Input
              key={key}
              draft={draft}
              size={14}
              label={label}
              path={['limits', key]}
              hint={[usual[own] ?? 'none'].flat().join('; ')}
              editsFor={(text) => [[['limits', key], perBand(text)]]}
            />
          ))}
          {Object.entries(OTHERS).map(([key, label]) => (
            <Input key={key} draft={draft} size={14} label={label} path={['limits', key]} hint="none" />
          ))}
          <Input
            draft={draft}
            size={14}
            label="Band edges within, like 3 MHz"
            path={[...edges, 'within']}
            hint="none"
            editsFor={(text) => [text.trim() ? [[...edges, 'within'], typed(text)] : [edges, undefined]]}
          />
        </div>
        {rows.length > 0 && (
          <Table label="Rejection" heading={['Rejection from, MHz', 'To, MHz', 'Least dB', 'Remove']} rows={rows} />
        )}
        <div class="row">
          <Action act={() => edit([REJECTION, [...masks, { from, to, atLeast: 20 }]])}>Add a rejection</Action>
        </div>
        <h2>Sweep · an empty field is chosen to suit the filter and the analyzer</h2>
        <div class="row">
          {Object.entries(SWEEP).map(([key, label]) => (
            <Input key={key} draft={draft} label={label} path={['sweep', key]} />
          ))}
        </div>
        <FaultAt draft={draft} path={['sweep', 'segments']} isWhole={false} />
      </Card>
      <ResponsePlot design={checked.design} faded={draft.fault !== null} />
    </>
  );
}
