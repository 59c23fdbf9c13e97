/** Holds an instrument to a table of settings, and puts back what its operator had. That memory outlives a dropped link. */
import { InstrumentError } from '../../src/errors.js';
import { Disturbed, type ScpiSession } from './session.js';
import { sameValue } from './syntax.js';

type Value = string | number;

/** Something that a sweep depends on. */
export interface Setting {
  readonly header: string;
  /** Or the way to it from the operator's own. */
  readonly value: Value | ((original: string) => Value);
  /** Not every firmware has it. Without it, the row is passed over. */
  readonly isOptional?: boolean;
  /** Every firmware takes it, but not every one reports it. This is put back then. */
  readonly usual?: string;
  /** For one that the instrument rounds: why a reply will not do, if it will not. */
  readonly objection?: (reply: number, value: number) => string | false;
}

export const optional = (header: string, value: Setting['value']): Setting => ({ header, value, isOptional: true });

export class Settings {
  /** What each setting read once it was set, by its query. */
  readonly held = new Map<string, string>();
  /** The operator's values, by header. */
  readonly originals = new Map<string, string>();
  /** In the order of the changes. */
  readonly #undoing = new Map<string, () => Promise<void>>();

  constructor(readonly session: ScpiSession) {}

  /** One setting can drag another along, so all rows are noted before any is changed. Gives the headers that it has. */
  async hold(table: readonly Setting[]): Promise<string[]> {
    const { session, originals } = this;
    const rows = [];
    for (const row of table) {
      const { header, usual, isOptional } = row;
      const original = originals.get(header) ?? (await session.tryQuery(`${header}?`)) ?? usual;
      if (original === undefined && !isOptional) throw new InstrumentError(`the analyzer does not answer ${header}?`);
      if (original === undefined) continue;
      this.assume(header, original);
      rows.push({ ...row, value: typeof row.value === 'function' ? row.value(original) : row.value });
    }
    for (const { header, value, objection } of rows) {
      const reply = await this.#set(header, value, (command) => session.command([command]));
      if (reply === null) continue;
      const cause = objection
        ? objection(Number(reply), Number(value))
        : !sameValue(reply, value) && `${header} is ${reply} on the analyzer, not ${value}`;
      if (cause) throw new Disturbed(cause);
      this.held.set(`${header}?`, reply);
    }
    return rows.map(({ header }) => header);
  }

  /** Takes this for the operator's value, unless one is known. */
  assume(header: string, original: string): void {
    if (!this.originals.has(header)) this.originals.set(header, original);
    this.onLeaving(header, async () => {
      const value = this.originals.get(header);
      if (value !== undefined) await this.#set(header, value, (command) => this.session.write(command));
    });
  }

  /** For a change that is no plain setting. The first of each name counts. */
  onLeaving(name: string, undo: () => Promise<void>): void {
    if (!this.#undoing.has(name)) this.#undoing.set(name, undo);
  }

  /** These stay as they are now. */
  adopt(names: readonly string[]): void {
    for (const name of names) if (!this.originals.delete(name)) this.#undoing.delete(name);
  }

  /** The last change first. One that is refused does not keep the others from being put back. */
  async restore(): Promise<void> {
    for (const undo of [...this.#undoing.values()].reverse()) await undo();
  }

  /** A setting that has the value already is left alone, since setting it can disturb a calibration. */
  async #set(header: string, value: Value, send: (command: string) => Promise<void>): Promise<string | null> {
    const reply = await this.session.tryQuery(`${header}?`);
    if (reply !== null && sameValue(reply, value)) return reply;
    await send(`${header} ${value}`);
    return reply === null ? null : this.session.query(`${header}?`);
  }
}
