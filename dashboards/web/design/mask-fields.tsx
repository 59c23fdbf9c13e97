/** The fields of a customer's mask, and the lines that stand for them in the plot. */
import type { JSX } from 'preact';
import { MAX_BANDS } from '../../../src/design/design.js';
import { significant } from '../../../src/sweep/units.js';
import { Table } from '../controls.js';
import type { LimitLine } from '../plots/content.js';
import type { Draft } from './draft.js';
import { Action, FaultAt, Input, perBand, typed } from './fields.js';
import { bandEdits, bandsAt, inMegahertz, listAt, mapOf, megahertz } from './positions.js';

const REJECTION = ['limits', 'rejection'];
const ENDS = ['from', 'to'];
const TEMPERATURE = { from: 'Coldest, °C', to: 'Hottest, °C', ppmPerDegree: 'Drift, ppm/°C' };

export function Rejections({ draft }: { draft: Draft }): JSX.Element {
  const { valueAt, edit } = draft;
  const masks = listAt(draft, ...REJECTION);
  const rows = masks.map((_, k) => [
    ...ENDS.map((end) => {
      const path = [...REJECTION, k, end];
      return (
        <Input
          draft={draft}
          isBare
          label={`Rejection ${k + 1} ${end}`}
          path={path}
          value={megahertz(valueAt(path), mapOf(draft))}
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
  const bands = bandsAt(draft, 'bands').flat().map(Number);
  const [low, high] =
    bands.length > 0 ? [bands[0], bands.at(-1)!] : [-1, 1].map((omega) => Number(megahertz(omega, mapOf(draft))));
  const [from, to] = [0.5, 0.75].map((share) => inMegahertz(String(significant(high + share * (high - low), 4) || '')));
  return (
    <>
      {rows.length > 0 && (
        <Table label="Rejection" heading={['Rejection from, MHz', 'To, MHz', 'Least dB', 'Remove']} rows={rows} />
      )}
      <div class="row">
        <Action act={() => edit([REJECTION, [...masks, { from, to, atLeast: 20 }]])}>Add a rejection</Action>
      </div>
    </>
  );
}

export function TemperatureRange({ draft }: { draft: Draft }): JSX.Element {
  const given = (draft.valueAt(['temperature']) ?? {}) as Record<string, unknown>;
  const isLast = (key: string): boolean => Object.keys(given).every((other) => other === key);
  return (
    <div class="row">
      {Object.entries(TEMPERATURE).map(([key, label]) => (
        <Input
          key={key}
          draft={draft}
          size={6}
          label={label}
          hint="none"
          path={['temperature', key]}
          editsFor={(text) => [[!text.trim() && isLast(key) ? ['temperature'] : ['temperature', key], typed(text)]]}
        />
      ))}
      <FaultAt draft={draft} path={['temperature']} />
    </div>
  );
}

export function MaskFields({ draft }: { draft: Draft }): JSX.Element {
  const given = bandsAt(draft, 'bands');
  const bands = given.length > 0 ? given : [[-1, 1].map((omega) => megahertz(omega, mapOf(draft)))];
  const withBands = (own: string[][]): void => draft.edit(...bandEdits(draft, own));
  const rows = bands.map((band, k) => [
    k + 1,
    ...ENDS.map((end, side) => (
      <Input
        draft={draft}
        isBare
        label={`Band ${k + 1} ${end}`}
        path={side ? ['bands', k, 1] : ['bands', k]}
        value={band[side]}
        isQuiet={band[side] === ''}
        editsFor={(text) => bandEdits(draft, bands.with(k, band.with(side, text)))}
      />
    )),
    <Action label={`Remove band ${k + 1}`} disabled={bands.length === 1} act={() => withBands(bands.toSpliced(k, 1))}>
      ✕
    </Action>,
  ]);
  const [from, to] = bands.at(-1)!.map(Number);
  const next = [2 * to - from, 3 * to - 2 * from].map((mhz) => mhz.toFixed(1));
  return (
    <>
      <Table label="Bands" heading={['Band', 'From, MHz', 'To, MHz', 'Remove']} rows={rows} />
      <div class="row">
        <Action disabled={bands.length === MAX_BANDS} act={() => withBands([...bands, next])}>
          Add a band
        </Action>
        {Object.entries({ returnLoss: 'Return loss, least dB', insertionLoss: 'Insertion loss, most dB' }).map(
          ([key, label]) => (
            <Input
              key={key}
              draft={draft}
              size={6}
              label={label}
              path={['limits', key]}
              editsFor={(text) => [[['limits', key], perBand(text)]]}
            />
          ),
        )}
        <Input draft={draft} size={3} label="Most zeros" hint="2" path={['synthesis', 'mostZeros']} />
      </div>
      <Rejections draft={draft} />
      <FaultAt draft={draft} path={REJECTION} />
      <TemperatureRange draft={draft} />
    </>
  );
}

/** In GHz, as they are typed. Dragging an end edits the draft, to about a thousandth of the line's length. */
export function maskLines(draft: Draft): LimitLine[] {
  const bands = bandsAt(draft, 'bands');
  const lineOf = (ends: readonly string[], db: unknown, set: (end: number, mhz: string) => void): LimitLine => {
    const [from, to] = ends.map((mhz) => Number(mhz) / 1e3);
    const digits = Math.min(9, 3 + Math.ceil(Math.log10(Math.abs(to / (to - from)))) || 6);
    const level = -Math.abs(parseFloat(String(db)));
    return { from, to, level, drag: (end, ghz) => set(end, String(significant(1e3 * ghz, Math.max(digits, 4)))) };
  };
  return [
    ...bands.map((band, k) =>
      lineOf(band, listAt(draft, 'limits', 'returnLoss')[k] ?? draft.valueAt(['limits', 'returnLoss']), (end, mhz) =>
        draft.edit(...bandEdits(draft, bands.with(k, band.with(end, mhz)))),
      ),
    ),
    ...listAt(draft, ...REJECTION).map((_, k) =>
      lineOf(
        ENDS.map((end) => megahertz(draft.valueAt([...REJECTION, k, end]), mapOf(draft))),
        draft.valueAt([...REJECTION, k, 'atLeast']),
        (end, mhz) => draft.edit([[...REJECTION, k, ENDS[end]], inMegahertz(mhz)]),
      ),
    ),
  ];
}
