import type { JSX } from 'preact';
import { missesOf } from '../../../src/verification/target-results.js';
import { send, sendFiles, type Live } from '../connection.js';
import { localTime, sentence } from '../controls.js';
import { useFetched } from '../fetched.js';
import { goTo, STEPS, type Place } from '../places.js';
import { draftSource, draftsPutAside, isDraftDue, replaceDraft, useDraft } from './draft.js';
import { Action, Download } from './fields.js';

type View = keyof typeof STEPS.Design;

function viewOf([key, inner]: readonly string[], isMask: boolean): View {
  if (isMask && (['bands', 'temperature'].includes(key) || ['rejection', 'returnLoss'].includes(inner)))
    return 'design';
  if (key === 'couplings' || key === 'stray' || inner === 'topology') return 'couplings';
  if (['limits', 'sweep', 'temperature'].includes(key)) return 'limits';
  if (key === 'knobs' || key === 'board') return key;
  return ['synthesis', 'center', 'bandwidth', 'unloadedQ', 'name'].includes(key) ? 'design' : 'file';
}

function EarlierDrafts(): JSX.Element | null {
  const { value } = useFetched<{ earlier: { time: string; text: string | null }[] }>('drafts', draftsPutAside.use());
  const drafts = value?.earlier.filter(({ text }) => text !== null) ?? [];
  return drafts.length === 0 ? null : (
    <select
      aria-label="Earlier drafts"
      value=""
      onChange={(event) => replaceDraft(drafts[Number(event.currentTarget.value)].text)}
    >
      <option value="" disabled>
        Earlier drafts…
      </option>
      {drafts.map(({ time, text }, k) => (
        <option key={time} value={k}>
          {localTime(time)} {/^name: *(.{0,30})/m.exec(text!)?.[1]}
        </option>
      ))}
    </select>
  );
}

/** Below each view of the design: what is wrong with the draft, and the ways to use it. */
export function DraftBar({ live, place }: { live: Live; place: Place }): JSX.Element {
  const { text, isChanged, fault, checked, ...draft } = useDraft(live);
  const isReady = !(isDraftDue.use() && place === 'identify') && draft.isReady;
  const source = draftSource.use();
  const use = async (then = source): Promise<void> => {
    if (then && !(await send({ type: 'disconnect' }))) return;
    if (
      isChanged &&
      !(await sendFiles([new File([text], 'design.yaml')], ([file]) => ({ type: 'uploadDesign', file })))
    )
      return;
    await then?.();
    replaceDraft(null);
    goTo('tune');
  };
  const view = fault && viewOf(fault.path, draft.valueAt(['synthesis', 'method']) === 'mask');
  const miss = checked && missesOf(checked.results).at(0);
  return (
    <div class="row draft">
      <Action class="primary" disabled={!isReady} act={() => use()}>
        Tune toward this
      </Action>
      <Action disabled={!isReady} act={() => use(() => send({ type: 'simulate' }))}>
        Try it on the simulator
      </Action>
      {fault ? (
        <button type="button" disabled>
          Download
        </button>
      ) : (
        <Download name="design.yaml" content={text}>
          Download
        </Download>
      )}
      <Action disabled={!isChanged} act={() => replaceDraft(null)}>
        Undo all edits
      </Action>
      <EarlierDrafts />
      {view ? (
        <a class="bad" href={`#${view}`}>
          {view === place ? sentence(fault.reason) : `There is a fault under ${STEPS.Design[view]}.`}
        </a>
      ) : miss ? (
        <a class="bad" href="#design">
          {miss}
        </a>
      ) : (
        <span>{checked?.design.warnings?.[0] ?? (isChanged ? 'The station does not have these edits yet.' : '')}</span>
      )}
    </div>
  );
}
