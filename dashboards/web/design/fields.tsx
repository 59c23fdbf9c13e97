/** The fields of the design's forms. Each stands for one key, and shows that key's fault beside it. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Edit, Path } from '../../../src/design/file/design-edits.js';
import { sentence } from '../controls.js';
import type { Draft } from './draft.js';
import type { Job } from './jobs.js';

/** A number stays one, and nothing takes the key out. */
export const typed = (text: string): unknown =>
  text.trim() === '' ? undefined : Number.isFinite(Number(text)) ? Number(text) : text;
/** A comma parts two figures of three digits or more, as in "1680,1815". In others it marks decimals. */
export const wordsIn = (text: string): string[] =>
  text
    .split(/\s+(?!\w?hz\b)|;|,\s|(?<=\d{3}),(?=\d{3})/i)
    .map((word) => word.trim())
    .filter(Boolean);
export const typedList = (text: string): unknown[] | undefined =>
  wordsIn(text).length > 0 ? wordsIn(text).map(typed) : undefined;
/** One figure, or one for each band with semicolons between. */
export function perBand(text: string): unknown {
  const figures = text
    .split(';')
    .map((part) => typed(part.trim()))
    .filter((figure) => figure !== undefined);
  return figures.length > 1 ? figures : figures[0];
}
const shown = (value: unknown): string =>
  Array.isArray(value) ? value.join('; ') : String((value as string | number | undefined) ?? '');

/** With `isWhole`, only a fault of that very key, and none of a key within it. */
function reasonAt({ fault }: Draft, path: Path, isWhole = false): string | null {
  const isOwn =
    fault && path.every((key, k) => String(key) === fault.path[k]) && (!isWhole || fault.path.length === path.length);
  return isOwn ? sentence(fault.reason) : null;
}

export function FaultAt({
  draft,
  path,
  isWhole = true,
}: {
  draft: Draft;
  path: Path;
  isWhole?: boolean;
}): JSX.Element | null {
  const reason = reasonAt(draft, path, isWhole);
  return reason === null ? null : (
    <p class="banner bad" role="alert">
      {reason}
    </p>
  );
}

interface InputProps {
  readonly draft: Draft;
  readonly path: Path;
  readonly label: string;
  /** In a table, whose heading is its label. */
  readonly isBare?: boolean;
  /** Shows no fault, as a field should not that has yet to be filled in. */
  readonly isQuiet?: boolean;
  readonly size?: number;
  readonly hint?: string;
  /** In the place of the key's own. */
  readonly value?: string;
  readonly editsFor?: (text: string) => Edit[];
  readonly options?: readonly string[];
}

/** It keeps its text as typed for as long as it has the focus. */
export function Input({
  draft,
  path,
  label,
  isBare,
  isQuiet,
  size = 8,
  hint,
  options,
  value = shown(draft.valueAt(path)),
  editsFor,
}: InputProps): JSX.Element {
  const [own, setOwn] = useState<string | null>(null);
  const reason = isQuiet ? null : reasonAt(draft, path);
  const change = (text: string): void => draft.edit(...(editsFor?.(text) ?? [[path, typed(text)] as const]));
  const common = { 'aria-label': label, 'aria-invalid': reason !== null };
  return (
    <div class="field">
      {!isBare && <span>{label}</span>}
      {options ? (
        <select {...common} value={value || options[0]} onChange={(event) => change(event.currentTarget.value)}>
          {options.map((option) => (
            <option key={option}>{option}</option>
          ))}
        </select>
      ) : (
        <input
          {...common}
          size={size}
          placeholder={hint}
          value={own ?? value}
          spellcheck={false}
          onBlur={() => setOwn(null)}
          onInput={({ currentTarget: { value: text } }) => [setOwn(text), change(text)]}
        />
      )}
      {reason && (
        <small class="bad" role="alert">
          {reason}
        </small>
      )}
    </div>
  );
}

export function Action({
  label,
  act,
  children,
  ...rest
}: {
  label?: string;
  act: () => unknown;
  children: string;
  disabled?: boolean;
  class?: string;
}): JSX.Element {
  return (
    <button type="button" {...rest} aria-label={label} onClick={() => void act()}>
      {children}
    </button>
  );
}

/** What a job is doing, with a way to stop it, or why it failed. */
export function JobState({
  job,
}: {
  job: Pick<Job<'layOut'> | Job<'nextBoard'> | Job<'identify'>, 'use' | 'stop'>;
}): JSX.Element | null {
  const { doing, fault } = job.use();
  if (doing !== null)
    return (
      <div class="row" role="status">
        <progress aria-label={doing} />
        <span>{doing}…</span>
        <Action act={() => job.stop()}>Stop</Action>
      </div>
    );
  return (
    fault && (
      <p class="banner bad" role="alert">
        {sentence(fault.reason)}
      </p>
    )
  );
}

export function Download({
  name,
  content,
  children,
}: {
  name: string;
  content: string | Uint8Array;
  children: string;
}): JSX.Element {
  const escaped =
    typeof content === 'string'
      ? encodeURIComponent(content)
      : Array.from(content, (byte) => `%${byte.toString(16).padStart(2, '0')}`).join('');
  return (
    <a class="button" download={name} href={`data:application/octet-stream,${escaped}`}>
      {children}
    </a>
  );
}
