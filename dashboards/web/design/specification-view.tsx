import type { JSX } from 'preact';
import { MAX_BANDS } from '../../../src/design/design.js';
import { timesPowerOfTen } from '../../../src/sweep/units.js';
import { offerText } from '../../../src/synthesis/mask/meet-mask.js';
import { isMissed } from '../../../src/verification/target-results.js';
import type { Live } from '../connection.js';
import { Card, Field, fixed, Table } from '../controls.js';
import { replaceDraft, useDraft, type Draft } from './draft.js';
import { Action, FaultAt, Input, typed, wordsIn } from './fields.js';
import { MaskFields, maskLines } from './mask-fields.js';
import { ChannelFields, NEW_DUPLEXER, NEW_NOTCH, NotchFields } from './network-fields.js';
import { bandEdits, bandsAt, inMegahertz, listAt, mapOf, megahertz } from './positions.js';
import { ResponsePlot } from './response-plot.js';
import type { Checked } from './worker.js';

/** A file may have a frequency in plain hertz. A smaller number is one that is still being typed, or a fault. */
function withUnit(draft: Draft, key: string): string | undefined {
  const value = draft.valueAt([key]);
  return typeof value === 'number' && value >= 1e5 ? `${timesPowerOfTen(value, -6)} MHz` : undefined;
}

export const BLANK_MASK = `format: 1
name: my-filter
bands: [[' MHz', ' MHz']]
synthesis: {method: mask, mostZeros: 2}
limits: {returnLoss: 20}
`;

function equirippleOf({ design: { bands, order, specification }, zeros, bands: figures }: Checked): object {
  const short = (value: number): number => Number(value.toFixed(5));
  return {
    method: 'equiripple',
    bands: bands.map((band) => band.map(short)),
    orders: bands.map((_, k) => Math.floor((order + k) / bands.length)),
    returnLoss:
      specification && 'returnLossDb' in specification
        ? specification.returnLossDb
        : Math.ceil(figures[0].returnLossDb),
    zeros: zeros.map(([re, im]) => (short(im) === 0 ? short(re) : [short(re), short(im)])),
    topology: specification && 'topology' in specification ? specification.topology : 'folded',
  };
}

function Equiripple({ draft }: { draft: Draft }): JSX.Element {
  const map = mapOf(draft);
  const [bands, orders, zeros] = [
    bandsAt(draft, 'synthesis', 'bands'),
    listAt<number>(draft, 'synthesis', 'orders'),
    listAt(draft, 'synthesis', 'zeros'),
  ];
  const withBands = (own: string[][], poles: number[]): void =>
    draft.edit(...bandEdits(draft, own), [['synthesis', 'orders'], poles]);
  const rows = bands.map((band, k) => [
    k + 1,
    ...['from', 'to'].map((end, side) => (
      <Input
        draft={draft}
        isBare
        label={`Band ${k + 1} ${end}`}
        path={side ? ['synthesis', 'bands', k, 1] : ['synthesis', 'bands', k]}
        value={band[side]}
        editsFor={(text) => bandEdits(draft, bands.with(k, band.with(side, text)))}
      />
    )),
    <Input
      draft={draft}
      isBare
      size={3}
      label={`Band ${k + 1} poles`}
      path={['synthesis', 'orders', k]}
      editsFor={(text) => [[['synthesis', 'orders', k], typed(text) ?? '']]}
    />,
    <Action
      label={`Remove band ${k + 1}`}
      disabled={bands.length === 1}
      act={() => withBands(bands.toSpliced(k, 1), orders.toSpliced(k, 1))}
    >
      ✕
    </Action>,
  ]);
  const [from, to] = bands.at(-1)?.map(Number) ?? [];
  // A pair of complex zeros has no one frequency. It stays, and is edited in the file.
  const pairs = zeros.filter(Array.isArray);
  return (
    <>
      <Table label="Bands" heading={['Band', 'From, MHz', 'To, MHz', 'Poles', 'Remove']} rows={rows} />
      <div class="row">
        <Action
          disabled={bands.length === MAX_BANDS}
          act={() =>
            withBands([...bands, [2 * to - from, 3 * to - 2 * from].map((mhz) => mhz.toFixed(1))], [...orders, 3])
          }
        >
          Add a band
        </Action>
        <Input draft={draft} size={5} label="Return loss, dB" path={['synthesis', 'returnLoss']} />
        <Field label="Equalize">
          <input
            type="checkbox"
            checked={draft.valueAt(['synthesis', 'equalize']) === true}
            onChange={(event) => draft.edit([['synthesis', 'equalize'], event.currentTarget.checked || undefined])}
          />
        </Field>
      </div>
      <Input
        draft={draft}
        size={50}
        label={`Transmission zeros, MHz${pairs.length > 0 ? `, beside ${pairs.length} complex ones` : ''}`}
        path={['synthesis', 'zeros']}
        value={zeros.flatMap((zero) => (Array.isArray(zero) ? [] : [megahertz(zero, map)])).join(' ')}
        editsFor={(text) => [
          [
            ['synthesis', 'zeros'],
            [...wordsIn(text).map(inMegahertz), ...pairs],
          ],
        ]}
      />
    </>
  );
}

export function SpecificationView({ live }: { live: Live }): JSX.Element {
  const draft = useDraft(live);
  const { valueAt, edit } = draft;
  const method = valueAt(['synthesis', 'method']);
  const isNetwork =
    valueAt(['channels']) !== undefined || method === 'notch' || (!method && draft.checked?.design.nodes !== undefined);
  const isMask = method === 'mask' && !isNetwork;
  // A mask that has not been met yet is not to be shown with the filter from before it.
  const checked = isMask && !draft.checked?.offers ? null : draft.checked;
  const startAnew = (): void => replaceDraft(BLANK_MASK);
  const byHand = (): void =>
    edit(
      [['center'], valueAt(['center']) ?? `${checked!.design.centerHz / 1e6} MHz`],
      [['bandwidth'], valueAt(['bandwidth']) ?? `${checked!.design.bandwidthHz / 1e6} MHz`],
      [['synthesis'], equirippleOf(checked!)],
    );
  const rows = checked?.bands.map((band, k) => [
    k + 1,
    `${fixed(band.returnLossDb, 1)} dB`,
    `${fixed(band.worstInsertionLossDb)} dB`,
    `${fixed(band.delayVariationSeconds * 1e9, 1)} ns`,
    band.isolationDb === null ? '' : `${fixed(band.isolationDb, 1)} dB`,
  ]);
  return (
    <>
      <Card title="Specification">
        <div class="row">
          <Input
            draft={draft}
            size={22}
            label="Name"
            path={['name']}
            editsFor={(text) => [[['name'], text || undefined]]}
          />
          <Input draft={draft} size={6} label="Unloaded Q" path={['unloadedQ']} hint="no loss" />
          <Action act={startAnew}>New filter</Action>
          <Action act={() => replaceDraft(NEW_DUPLEXER)}>New duplexer</Action>
          <Action act={() => replaceDraft(NEW_NOTCH)}>New notch</Action>
          {method !== 'equiripple' && !isNetwork && (
            <Action disabled={!draft.isReady} act={byHand}>
              Edit it as bands and zeros
            </Action>
          )}
        </div>
        {method === 'notch' ? (
          <NotchFields draft={draft} />
        ) : isNetwork && method !== undefined ? (
          <ChannelFields draft={draft} />
        ) : isNetwork ? (
          <p>
            This network is given by its <a href="#couplings">couplings</a>. Its bands are in{' '}
            <a href="#file">the design’s file</a>.
          </p>
        ) : isMask ? (
          <MaskFields draft={draft} />
        ) : method === 'equiripple' && checked ? (
          <Equiripple draft={draft} />
        ) : (
          <div class="row">
            <Input draft={draft} label="Centre" path={['center']} size={14} value={withUnit(draft, 'center')} />
            <Input draft={draft} label="Bandwidth" path={['bandwidth']} value={withUnit(draft, 'bandwidth')} />
          </div>
        )}
        <FaultAt draft={draft} path={['synthesis']} />
        {method !== undefined && valueAt(['couplings']) !== undefined && (
          <p class="banner warn">
            The target is the table under <a href="#couplings">Couplings</a>, and does not follow these fields.{' '}
            <Action
              act={() =>
                edit(
                  [['couplings'], undefined],
                  [['board', 'loops'], undefined],
                  [['board', 'taps'], undefined],
                  [['board', 'side'], undefined],
                )
              }
            >
              Synthesize it from them
            </Action>
          </p>
        )}
      </Card>
      {checked ? (
        <ResponsePlot
          design={checked.design}
          faded={draft.fault !== null}
          limits={isMask ? maskLines(draft) : undefined}
        />
      ) : (
        <Card title="Response">
          <p>
            {isMask
              ? 'It is drawn once the mask has a band and a span to reject.'
              : 'It is drawn once the design is whole.'}
          </p>
        </Card>
      )}
      <Card title="The target">
        {checked?.offers && <p data-testid="offers">{checked.offers.map(offerText).join(' · ')}</p>}
        {checked && (
          <Table
            label="Margins"
            heading={['Limit', 'Asked', 'The target', 'Margin']}
            rows={checked.results.map((result) => [
              result.name,
              `${result.limit} ${result.unit}`,
              `${fixed(result.value)} ${result.unit}`,
              <span class={isMissed(result) ? 'bad' : ''}>
                {fixed(result.margin)}
                {isMissed(result) && ', missed'}
              </span>,
            ])}
          />
        )}
        {rows && !isMask && (
          <Table
            label="Figures of each band"
            heading={['Band', 'Return loss, lossless', 'Insertion loss', 'Delay variation', 'Isolation to the next']}
            rows={rows}
          />
        )}
      </Card>
    </>
  );
}
