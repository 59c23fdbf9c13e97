/** The fields of a multiplexer's channels, and of a notch. */
import type { JSX } from 'preact';
import { MAX_PORTS } from '../../../src/circuit/wiring.js';
import type { Edit, Path } from '../../../src/design/file/design-edits.js';
import { Table } from '../controls.js';
import type { Draft } from './draft.js';
import { Action, FaultAt, Input, perBand, wordsIn } from './fields.js';
import { Rejections } from './mask-fields.js';
import { bandsAt, inMegahertz, listAt, mapOf, megahertz } from './positions.js';

export const NEW_DUPLEXER = `format: 1
name: my-duplexer
unloadedQ: 3000
channels: {L1: [[880 MHz, 915 MHz]], L2: [[925 MHz, 960 MHz]]}
synthesis: {method: multiplexer, returnLoss: 22, channels: {L1: {order: 5}, L2: {order: 5}}}
`;

export const NEW_NOTCH = `format: 1
name: my-notch
unloadedQ: 3000
bands: [[140 MHz, 144 MHz], [146 MHz, 150 MHz]]
synthesis: {method: notch, stopband: [144.9 MHz, 145.1 MHz], depth: 50, returnLoss: 20}
`;

const ENDS = ['from', 'to'];

/** One place on the frequency axis. The others stay as they are written, and so does a centre that the design gives. */
function Place({ draft, path, label }: { draft: Draft; path: Path; label: string }): JSX.Element {
  return (
    <Input
      draft={draft}
      isBare
      label={label}
      path={path}
      value={megahertz(draft.valueAt(path), mapOf(draft))}
      editsFor={(text) => [[path, inMegahertz(text)]]}
    />
  );
}

const spanCells = (draft: Draft, path: Path, label: string): JSX.Element[] =>
  ENDS.map((end, side) => <Place key={end} draft={draft} path={[...path, side]} label={`${label} ${end}`} />);

export function ChannelFields({ draft }: { draft: Draft }): JSX.Element {
  const { valueAt, edit } = draft;
  const names = Object.keys(valueAt(['channels']) ?? {});
  const isMask = valueAt(['synthesis', 'method']) === 'mask';
  const rows = names.flatMap((name) => {
    const own = ['synthesis', 'channels', name];
    const zeros = listAt(draft, ...own, 'zeros');
    const chosen = [
      <Input
        draft={draft}
        isBare
        size={3}
        label={`${name} poles`}
        path={[...own, 'order']}
        editsFor={(text) => [[[...own, 'order'], perBand(text) ?? '']]}
      />,
      <Input
        draft={draft}
        isBare
        size={10}
        label={`${name} zeros`}
        path={[...own, 'zeros']}
        value={zeros.flatMap((zero) => (Array.isArray(zero) ? [] : megahertz(zero, mapOf(draft)))).join(' ')}
        editsFor={(text) => [
          [
            [...own, 'zeros'],
            [...wordsIn(text).map(inMegahertz), ...zeros.filter(Array.isArray)],
          ],
        ]}
      />,
    ];
    return listAt(draft, 'channels', name).map((_, k) => [
      name,
      ...spanCells(draft, ['channels', name, k], k === 0 ? name : `${name} band ${k + 1}`),
      ...(isMask ? [] : k === 0 ? chosen : ['', '']),
    ]);
  });
  const edges = names.flatMap((name) => bandsAt(draft, 'channels', name).flat().map(Number));
  const [top, width] = [Math.max(...edges), edges[1] - edges[0]];
  const withChannel = (name: string, band?: string[]): Edit[] => [
    [['channels', name], band && [band]],
    ...(isMask ? [] : [[['synthesis', 'channels', name], band && { order: 4 }] as const]),
  ];
  const next = [top + width / 2, top + 1.5 * width].map((mhz) => inMegahertz(mhz.toFixed(1)));
  const heading = ['Channel', 'From, MHz', 'To, MHz', ...(isMask ? [] : ['Poles', 'Zeros, MHz'])];
  return (
    <>
      <Table label="Channels" heading={heading} rows={rows} />
      <div class="row">
        <Action
          disabled={names.length === MAX_PORTS - 1}
          act={() => edit(...withChannel(`L${names.length + 1}`, next))}
        >
          Add a channel
        </Action>
        <Action disabled={names.length <= 2} act={() => edit(...withChannel(names.at(-1)!))}>
          Remove the last
        </Action>
        <Input draft={draft} size={5} label="Return loss, dB" path={[isMask ? 'limits' : 'synthesis', 'returnLoss']} />
        <Input draft={draft} label="Junction" path={['synthesis', 'junction']} options={['star', 'resonator']} />
      </div>
      {isMask && <Rejections draft={draft} />}
      <FaultAt draft={draft} path={['channels']} isWhole={false} />
    </>
  );
}

export function NotchFields({ draft }: { draft: Draft }): JSX.Element {
  const bands = listAt(draft, 'bands');
  const rows = [
    ...bands.map((_, k) => [
      `Passband ${k + 1}`,
      ...spanCells(draft, ['bands', k], `Passband ${k + 1}`),
      <Action
        label={`Remove passband ${k + 1}`}
        disabled={bands.length === 1}
        act={() => draft.edit([['bands'], bands.toSpliced(k, 1)])}
      >
        ✕
      </Action>,
    ]),
    ['Stopband', ...spanCells(draft, ['synthesis', 'stopband'], 'Stopband'), ''],
  ];
  const mirrored = (): void => {
    const [band] = bandsAt(draft, 'bands').map((own) => own.map(Number));
    const stop = [0, 1].map((end) => Number(megahertz(draft.valueAt(['synthesis', 'stopband', end]), mapOf(draft))));
    const other = band.map((mhz) => stop[0] + stop[1] - mhz).reverse();
    const both = [band, other].sort((a, b) => a[0] - b[0]);
    draft.edit([['bands'], both.map((own) => own.map((mhz) => inMegahertz(String(Number(mhz.toPrecision(9))))))]);
  };
  return (
    <>
      <Table label="Bands" heading={['Band', 'From, MHz', 'To, MHz', 'Remove']} rows={rows} />
      <p>With one passband, it is a row of pass-reject cavities.</p>
      <div class="row">
        <Action disabled={bands.length !== 1} act={mirrored}>
          Add a passband
        </Action>
        <Input draft={draft} size={5} label="Depth, dB" path={['synthesis', 'depth']} />
        <Input draft={draft} size={5} label="Return loss, dB" path={['synthesis', 'returnLoss']} />
      </div>
      {[['bands'], ['synthesis', 'stopband']].map((path) => (
        <FaultAt key={path[0]} draft={draft} path={path} isWhole={path.length > 1} />
      ))}
    </>
  );
}
