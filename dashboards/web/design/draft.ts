/** The design that is being edited. It is the text of a design file, so every key and comment outlives an edit. */
import { useEffect, useMemo } from 'preact/hooks';
import { parseDocument } from 'yaml';
import { editedText, type Edit, type Path } from '../../../src/design/file/design-edits.js';
import { ask, isDesignFile, openFiles, type Live } from '../connection.js';
import { Store } from '../store.js';
import { withConsequences } from './derived.js';
import { Job } from './jobs.js';
import type { Fault } from './worker.js';
import type { Checked } from './worker.js';

const TYPING_MS = 150;
const KEEPING_MS = 300;

/** Null while it is the station's own design. */
export const draftText = new Store<string | null>(null);
/** Gives the station the sweeps that the draft was started from, once it has the draft. */
export const draftSource = new Store<(() => Promise<unknown>) | null>(null);
/** A sweep is on show that has given no draft, or none yet. */
export const isDraftDue = new Store(false);
const checking = new Job('check');
const checkedText = new Store('');
let asked = '';

export interface Draft {
  readonly text: string;
  readonly isChanged: boolean;
  /** Of this text or, while that has a fault, of the last without one. */
  readonly checked: Checked | null;
  readonly isReady: boolean;
  readonly fault: Fault | null;
  readonly valueAt: (path: Path) => unknown;
  readonly edit: (...edits: Edit[]) => void;
}

export function useDraft({ designText }: Live): Draft {
  const [text, { result, fault }, done] = [draftText.use() ?? designText, checking.use(), checkedText.use()];
  const document = useMemo(() => parseDocument(text), [text]);
  const plain = useMemo(() => (document.errors.length > 0 ? null : (document.toJS() as unknown)), [document]);
  useEffect(() => {
    const check = (): void => void (asked !== text && checking.run((asked = text)).then(() => checkedText.set(text)));
    const timer = setTimeout(check, asked ? TYPING_MS : 0);
    return () => clearTimeout(timer);
  }, [text]);
  return {
    text,
    isChanged: text !== designText,
    checked: result,
    isReady: done === text && !fault,
    fault,
    valueAt: (path) =>
      path.reduce((node, key) => (node as Record<PropertyKey, unknown> | null)?.[key], plain) ?? undefined,
    edit: (...edits) =>
      void (
        plain && draftText.set(editedText(document, withConsequences((plain as { derived?: unknown }).derived, edits)))
      ),
  };
}

/** What the project has of the draft. Undefined until it has been asked. */
let kept: string | null | undefined;

async function keep(isFresh: boolean): Promise<void> {
  const text = draftText.value;
  if (text === kept) return;
  const { error } = await ask({ type: 'draft', text, isFresh });
  if (!error) kept = text;
}

/** Counts the drafts that were put aside. */
export const draftsPutAside = new Store(0);

/** Puts the draft aside, where it can be had again, for another or for none. */
export function replaceDraft(text: string | null): void {
  void keep(false);
  kept = undefined;
  draftText.set(text);
  draftSource.set(null);
  isDraftDue.set(false);
  void keep(true).then(() => draftsPutAside.set(draftsPutAside.value + 1));
}

/** A hook. The draft is kept in the project, so that it outlives the page and the station. */
export function useKeptDraft(isOnline: boolean): void {
  const text = draftText.use();
  useEffect(() => {
    const restore = async (): Promise<void> => {
      const { current } = (await (await fetch('api/drafts')).json()) as { current: string | null };
      if (kept !== undefined) return;
      kept = current;
      if (draftText.value === null) draftText.set(current);
      else await keep(true);
    };
    restore().catch(() => undefined);
    addEventListener('pagehide', () => void (kept !== undefined && keep(false)));
  }, []);
  useEffect(() => {
    const timer = setTimeout(() => void ((kept !== undefined || text !== null) && keep(false)), KEEPING_MS);
    return () => clearTimeout(timer);
  }, [text, isOnline]);
}

/** A draft would hide a design that is among the files, so it is put aside. */
export async function openInPlaceOfDraft(files: readonly File[]): Promise<void> {
  if (files.some(isDesignFile) && draftText.value !== null) replaceDraft(null);
  await openFiles(files);
}
