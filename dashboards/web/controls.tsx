/** The small parts that every view is made of. */
import type { ComponentChildren, JSX } from 'preact';
import { fixed as plainFixed } from '../../src/sweep/units.js';
import type { Command } from '../protocol.js';
import { send } from './connection.js';

interface Parent {
  readonly children?: ComponentChildren;
}

/** With a true minus sign. */
export const fixed = (value: number | null | undefined, digits?: number): string =>
  plainFixed(value, digits).replace('-', '−');
export const signed = (value: number, digits = 2): string =>
  Number(value.toFixed(digits)) === 0 ? (0).toFixed(digits) : `${value > 0 ? '+' : ''}${fixed(value, digits)}`;
/** Without knobs, advice names entries; an operator knows 3-3 as resonator 3. */
export const knobLabel = (knob: string): string => knob.replace(/^(\d+)-\1$/, 'Res $1');
export const localTime = (time: string): string =>
  new Date(time).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });
export const sentence = (text: string): string =>
  `${text.charAt(0).toUpperCase()}${text.slice(1)}${/[.!?]$/.test(text) ? '' : '.'}`;

export function Card({ title, children }: Parent & { title: string }): JSX.Element {
  return (
    <section class="card">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/** `leave` is the label of the button that closes it. */
export function Dialog({
  title,
  leave,
  close,
  children,
  ...rest
}: Parent & { title: string; leave: string; close: () => void; class?: string }): JSX.Element {
  return (
    <dialog
      {...rest}
      ref={(dialog) => void (dialog && !dialog.open && dialog.showModal())}
      onClose={close}
      aria-label={title}
    >
      <h2>{title}</h2>
      {children}
      <button type="button" onClick={close}>
        {leave}
      </button>
    </dialog>
  );
}

export function Button({
  command,
  hotkey,
  children,
  ...rest
}: Parent & {
  command: Command;
  hotkey?: string;
  disabled?: boolean;
  class?: string;
  title?: string;
  'aria-label'?: string;
}): JSX.Element {
  return (
    <button type="button" {...rest} aria-keyshortcuts={hotkey} onClick={() => void send(command)}>
      {children}
      {hotkey && <kbd aria-hidden="true">{hotkey}</kbd>}
    </button>
  );
}

export function Field({ label, children }: Parent & { label: string }): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

export function Choice({
  label,
  name,
  options,
}: {
  label: string;
  name: string;
  options: readonly string[];
}): JSX.Element {
  return (
    <Field label={label}>
      <select name={name}>
        {options.map((option) => (
          <option key={option} value={option}>
            {option}
          </option>
        ))}
      </select>
    </Field>
  );
}

/** Its fields keep their own text, so frames that arrive while the operator types do not disturb them. */
export function Form({
  submit,
  children,
  onSubmit,
}: Parent & {
  submit: string;
  onSubmit: (text: (name: string) => string, form: HTMLFormElement) => unknown;
}): JSX.Element {
  const onEvent = (event: Event): void => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    const data = new FormData(form);
    // The single keys work again once no field has the focus.
    (document.activeElement as HTMLElement | null)?.blur();
    onSubmit((name) => (data.get(name) as string | null) ?? '', form);
  };
  return (
    <form class="row" onSubmit={onEvent}>
      {children}
      <button>{submit}</button>
    </form>
  );
}

export function FilePicker({
  label,
  multiple,
  onFiles,
}: {
  label: string;
  multiple?: boolean;
  onFiles: (files: File[]) => unknown;
}): JSX.Element {
  const onChange = (event: Event): void => {
    const input = event.currentTarget as HTMLInputElement;
    onFiles(Array.from(input.files ?? []));
    input.value = '';
  };
  return (
    <Field label={label}>
      <input type="file" multiple={multiple} onChange={onChange} />
    </Field>
  );
}

export function Table({
  label,
  heading,
  rows,
}: {
  label: string;
  heading: readonly string[];
  rows: readonly (readonly ComponentChildren[])[];
}): JSX.Element {
  return (
    <div class="scroll" tabIndex={0} role="group" aria-label={label}>
      <table>
        <thead>
          <tr>
            {heading.map((cell) => (
              <th key={cell}>{cell}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, r) => (
            <tr key={r}>
              {row.map((cell, c) => (
                <td key={c}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Download({ file, children }: Parent & { file: string }): JSX.Element {
  return (
    <a
      class="button"
      href={`api/export/${file}`}
      {...(/^[\w-]+\.html/.test(file) ? { target: '_blank' } : { download: '' })}
    >
      {children}
    </a>
  );
}
