import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { State } from '../../protocol.js';
import { fetchExport, isDesignFile, openFiles, send, type Live } from '../connection.js';
import { Card, Field, FilePicker, Form, sentence, Table } from '../controls.js';
import { goTo } from '../places.js';
import { Store } from '../store.js';
import { topologyEdits } from './couplings-view.js';
import { draftSource, isDraftDue, openInPlaceOfDraft, replaceDraft, useDraft } from './draft.js';
import { Action, JobState } from './fields.js';
import { Job } from './jobs.js';
import { ResponsePlot } from './response-plot.js';

interface Start {
  readonly bytes: Uint8Array;
  readonly name: string;
  /** Gives the station this filter's sweeps. Null if it has them. */
  readonly source: (() => Promise<unknown>) | null;
}

const identifying = new Job('identify');
const judging = new Job('judge');
const start = new Store<Start | null>(null);

async function startFrom(given: Start, order?: number): Promise<void> {
  start.set(given);
  identifying.clear();
  judging.clear();
  // The draft is of the sweep before. It is put aside, so that it cannot be taken for this one's.
  replaceDraft(null);
  isDraftDue.set(true);
  goTo('identify');
  const found = await identifying.run(given.bytes, given.name, order);
  if (!found) return;
  replaceDraft(found.text);
  draftSource.set(given.source);
}

const bytesOf = async (content: Blob | Response): Promise<Uint8Array> => new Uint8Array(await content.arrayBuffer());

/** Sweeps that come without a design. The last of them is the filter as it is now. */
export async function startFromFiles(files: readonly File[]): Promise<void> {
  if (files.some(isDesignFile)) {
    await openInPlaceOfDraft(files);
    return goTo('tune');
  }
  const last = files.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true })).at(-1);
  if (last) await startFrom({ bytes: await bytesOf(last), name: last.name, source: () => openFiles(files) });
}

export async function startFromAnalyzer(resource: string, spanHz?: [number, number]): Promise<void> {
  const response = (await send({ type: 'survey', resource, spanHz })) && (await fetchExport('survey.s2p'));
  if (response)
    await startFrom({
      bytes: await bytesOf(response),
      name: 'my-filter.s2p',
      source: () => send({ type: 'connect', resource }),
    });
}

export async function startFromSource({ link, replay }: State): Promise<void> {
  if (link?.kind === 'instrument') return startFromAnalyzer(link.name);
  const response = await fetchExport('sweep.s2p');
  if (response)
    await startFrom({
      bytes: await bytesOf(response),
      name: `${replay?.label.replace(/\.\w+$/, '') ?? 'my-filter'}.s2p`,
      source: null,
    });
}

export function IdentifyView({ live }: { live: Live }): JSX.Element {
  const [given, { result, fault }, draft] = [start.use(), identifying.use(), useDraft(live)];
  const rows = result?.guesses.map(({ what, value, sureness, why }) => [
    what,
    <b>{value}</b>,
    <span class={sureness === 'a guess' ? 'warn' : ''}>{sureness}</span>,
    sentence(why),
  ]);
  const { result: judged } = judging.use();
  const isCorrected = result !== null && draft.isChanged && draft.text !== result.text;
  useEffect(
    () => void (isCorrected && draft.isReady && judging.run(result.sweep, draft.text)),
    [draft.text, draft.isReady],
  );
  const verdict = !isCorrected ? result : judged?.text === draft.text ? judged : null;
  const topology = JSON.stringify(draft.valueAt(['synthesis', 'topology']));
  return (
    <>
      <Card title={given ? `What ${given.name} shows` : 'Start from a sweep'}>
        {!given && <p>A filter that is roughly in tune needs nothing typed. Drop its sweep here.</p>}
        <JobState job={identifying} />
        {rows && <Table label="Guesses" heading={['What', 'Found', 'How surely', 'Why']} rows={rows} />}
        {verdict && !verdict.trusted && (
          <p class="banner bad">The sweep does not fit this design well enough for advice. {verdict.warnings[0]}</p>
        )}
        {isCorrected && (
          <p role="status" data-testid="judged">
            {!verdict
              ? 'Fitting the corrected design…'
              : verdict.trusted && `The corrected design fits, to ${verdict.fitRms!.toPrecision(2)} rms.`}
          </p>
        )}
        {verdict?.trusted &&
          verdict.warnings.map((warning) => (
            <p key={warning} class="banner warn">
              {warning}
            </p>
          ))}
        {result && result.proposals.length > 1 && (
          <div class="row">
            <span>It may be built as</span>
            {result.proposals.map(({ name, topology: own }) => (
              <Action
                key={name}
                class={JSON.stringify(own) === topology ? 'chosen' : ''}
                act={() => [
                  draft.edit(...topologyEdits(own), [['stray'], undefined]),
                  typeof own === 'string' || goTo('couplings'),
                ]}
              >
                {name}
              </Action>
            ))}
          </div>
        )}
        {result && (
          <p>
            Correct the rest under <a href="#design">Specification</a>, and name its screws under{' '}
            <a href="#knobs">Knobs</a>.
          </p>
        )}
        <div class="row">
          {given && (result || fault) && (
            <Form submit="Find it again" onSubmit={(text) => startFrom(given, Number(text('order')))}>
              <Field label="Number of resonators">
                <input name="order" type="number" min={1} max={40} required autoFocus={fault?.needsOrder} />
              </Field>
            </Form>
          )}
          <FilePicker label={given ? 'Another sweep' : 'A sweep file'} multiple onFiles={startFromFiles} />
          {live.state.link && <Action act={() => startFromSource(live.state)}>Take the station’s sweep</Action>}
        </div>
      </Card>
      {result && draft.checked && <ResponsePlot design={draft.checked.design} beside={['measured', result.sweep]} />}
    </>
  );
}
