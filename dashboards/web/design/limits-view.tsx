import type { JSX } from 'preact';
import { limitsOf } from '../../../src/verification/limits.js';
import type { Live } from '../connection.js';
import { Card } from '../controls.js';
import { useDraft } from './draft.js';
import { FaultAt, Input, perBand, typed } from './fields.js';
import { Rejections, TemperatureRange } from './mask-fields.js';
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

/** A plain number that is too small to be in hertz is in MHz, as in the fields beside it. */
const sweepEnd = (text: string): unknown => (Number(text) > 0 && Number(text) < 3e5 ? `${text} MHz` : typed(text));

export function LimitsView({ live }: { live: Live }): JSX.Element {
  const draft = useDraft(live);
  const { checked } = draft;
  if (!checked) return <Card title="Limits" />;
  const usual = limitsOf(checked.design);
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
        <Rejections draft={draft} />
        <TemperatureRange draft={draft} />
        <h2>Sweep · an empty field is chosen to suit the filter and the analyzer</h2>
        <div class="row">
          {Object.entries(SWEEP).map(([key, label]) => (
            <Input
              key={key}
              draft={draft}
              label={label}
              path={['sweep', key]}
              editsFor={key === 'start' || key === 'stop' ? (text) => [[['sweep', key], sweepEnd(text)]] : undefined}
            />
          ))}
        </div>
        <FaultAt draft={draft} path={['sweep', 'segments']} isWhole={false} />
      </Card>
      <ResponsePlot design={checked.design} faded={draft.fault !== null} />
    </>
  );
}
