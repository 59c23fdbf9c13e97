import type { ScpiSession } from './session.js';
import { sameValue } from './syntax.js';

/** Changes an instrument's settings, and remembers what the operator had. That memory outlives a dropped link. */
export class Settings {
  readonly #original = new Map<string, string>();

  constructor(readonly session: ScpiSession) {}

  /** The operator's value. */
  async original(header: string): Promise<string> {
    if (!this.#original.has(header)) this.#original.set(header, await this.session.query(`${header}?`));
    return this.#original.get(header)!;
  }

  /** A setting that has the value already is left alone, since setting it can disturb a calibration. */
  async set(header: string, value: string | number): Promise<void> {
    await this.original(header);
    await this.#put(header, value);
  }

  /** In the order of `headers`. One that is refused does not keep the others from being put back. */
  async restore(headers: readonly string[]): Promise<void> {
    for (const header of headers) {
      const value = this.#original.get(header);
      if (value !== undefined && !sameValue(await this.session.query(`${header}?`), value))
        await this.session.write(`${header} ${value}`);
    }
  }

  async #put(header: string, value: string | number): Promise<void> {
    if (!sameValue(await this.session.query(`${header}?`), value)) await this.session.command([`${header} ${value}`]);
  }
}
