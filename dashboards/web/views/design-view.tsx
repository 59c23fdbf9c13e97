import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { MAX_BANDS, type Design } from '../../../src/filter/design.js';
import { hzAt } from '../../../src/filter/frequency-map.js';
import { linspace } from '../../../src/numeric/arrays.js';
import { decibels } from '../../../src/numeric/complex-vector.js';
import { sendFiles, type Live } from '../connection.js';
import { Card, Field, fixed, sentence, Table } from '../controls.js';
import type { Content } from '../plots/chart.js';
import { Plot } from '../plots/plot.js';
import { idealTraces } from '../plots/traces.js';
import { designText, draftOf, type Draft } from './design-draft.js';
import type { Answer } from './design-worker.js';

const TYPING_MS = 200;

function responseOf(design: Design): Content {
  const frequencyHz = linspace(
    hzAt(design, design.bands[0][0] - 0.8),
    hzAt(design, design.bands.at(-1)![1] + 0.8),
    1601,
  );
  const [s11, s21] = idealTraces(design, design.target, frequencyHz).map(decibels);
  return {
    x: frequencyHz.map((hz) => hz / 1e9),
    lines: [
      { label: 'S21', colour: '--measured', width: 1.8, values: s21 },
      { label: 'S11', colour: '--memory', dash: [5, 2], values: s11 },
    ],
    range: [-80, 1],
    xUnit: 'GHz',
    yUnit: 'dB',
  };
}

function Fields({ draft, edit }: { draft: Draft; edit: (change: Partial<Draft>) => void }): JSX.Element {
  const { bands } = draft;
  const field = (label: string, key: Exclude<keyof Draft, 'bands' | 'equalize'>, size: number): JSX.Element => (
    <Field label={label}>
      <input size={size} value={draft[key]} onInput={(event) => edit({ [key]: event.currentTarget.value })} />
    </Field>
  );
  const rows = bands.map((band, k) => [
    k + 1,
    ...(['from', 'to', 'order'] as const).map((key) => (
      <input
        type="number"
        step="any"
        aria-label={`Band ${k + 1} ${key}`}
        value={band[key]}
        onInput={(event) => edit({ bands: bands.with(k, { ...band, [key]: event.currentTarget.value }) })}
      />
    )),
    <button
      type="button"
      disabled={bands.length === 1}
      aria-label={`Remove band ${k + 1}`}
      onClick={() => edit({ bands: bands.toSpliced(k, 1) })}
    >
      ✕
    </button>,
  ]);
  const [from, to] = [bands.at(-1)!.from, bands.at(-1)!.to].map(Number);
  const added = { from: (2 * to - from).toFixed(1), to: (3 * to - 2 * from).toFixed(1), order: '3' };
  return (
    <>
      <Table label="Bands" heading={['Band', 'From, MHz', 'To, MHz', 'Poles', 'Remove']} rows={rows} />
      <div class="row">
        <button type="button" disabled={bands.length === MAX_BANDS} onClick={() => edit({ bands: [...bands, added] })}>
          Add a band
        </button>
        {field('Return loss, dB', 'returnLoss', 5)}
        {field('Unloaded Q', 'unloadedQ', 6)}
        <Field label="Equalize">
          <input
            type="checkbox"
            checked={draft.equalize}
            onChange={(event) => edit({ equalize: event.currentTarget.checked })}
          />
        </Field>
      </div>
      {field('Transmission zeros, MHz, with spaces between', 'zeros', 50)}
      <div class="row">
        {field('Triplets start at', 'triplets', 8)}
        {field('Quadruplets start at', 'quadruplets', 8)}
        <span>With neither, it is folded.</span>
      </div>
      {field('Name', 'name', 30)}
    </>
  );
}

export function DesignView({ live: { design } }: { live: Live }): JSX.Element {
  const [draft, setDraft] = useState<Draft | null>(null);
  const [made, setMade] = useState<Extract<Answer, { design: Design }> | null>(null);
  const [error, setError] = useState<string | null>(null);
  const worker = useRef<Worker | null>(null);
  const text = draft && designText(draft);
  useEffect(() => {
    worker.current = new Worker(new URL('./design-worker.ts', import.meta.url), { type: 'module' });
    worker.current.onmessage = ({ data }: MessageEvent<Answer>) => {
      if ('zeros' in data) return setDraft(draftOf(design, data.zeros));
      setError('error' in data ? data.error : null);
      if ('design' in data) setMade(data);
    };
    worker.current.postMessage(design);
    return () => worker.current!.terminate();
  }, []);
  useEffect(() => {
    const timer = setTimeout(() => text && worker.current!.postMessage(text), TYPING_MS);
    return () => clearTimeout(timer);
  }, [text]);
  const content = useMemo(() => responseOf(made?.design ?? design), [made, design]);
  const isReady = made !== null && made.text === text;
  const rows = made?.bands.map((band, k) => [
    k + 1,
    `${fixed(band.returnLossDb, 1)} dB`,
    `${fixed(band.worstInsertionLossDb)} dB`,
    `${fixed(band.delayVariationSeconds * 1e9, 1)} ns`,
    band.isolationDb === null ? '' : `${fixed(band.isolationDb, 1)} dB`,
  ]);
  return (
    <>
      <Card title="Specification">
        {draft && <Fields draft={draft} edit={(change) => setDraft({ ...draft, ...change })} />}
        {error && (
          <p class="banner bad" role="alert">
            {sentence(error)}
          </p>
        )}
        <div class="row">
          <button
            type="button"
            class="primary"
            disabled={!isReady}
            onClick={() =>
              void sendFiles([new File([text!], 'design.json')], ([file]) => ({ type: 'uploadDesign', file })).then(
                (used) => used && (location.hash = 'tune'),
              )
            }
          >
            Tune toward this
          </button>
          {isReady && (
            <a class="button" download="design.json" href={`data:application/json,${encodeURIComponent(text)}`}>
              Download
            </a>
          )}
          <span>It has no knobs until you add them to the file.</span>
        </div>
      </Card>
      <Plot title="Response" content={content} faded={error !== null} />
      <Card title="Each band">
        {rows && (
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
