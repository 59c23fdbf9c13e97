import type { ScpiSession } from './session.js';
import { sameValue } from './syntax.js';

/** Changes an instrument's settings, and remembers what the operator had. That memory outlives a dropped link. */
export class Settings {
  readonly #original = new Map<string, string>();

  /** `usual` has the settings that some firmware may not report, with the value to put back then. */
  constructor(
    readonly session: ScpiSession,
    private readonly usual: Readonly<Record<string, string>>,
  ) {}

  async isReadable(header: string): Promise<boolean> {
    return !(header in this.usual) || this.session.knows(`${header}?`);
  }

  /** The operator's value. */
  async original(header: string): Promise<string> {
    if (!this.#original.has(header)) this.#original.set(header, (await this.#read(header)) ?? this.usual[header]);
    return this.#original.get(header)!;
  }

  /** For when what the instrument has now is not the operator's. */
  assumeUsual(): void {
    for (const [header, value] of Object.entries(this.usual))
      if (!this.#original.has(header)) this.#original.set(header, value);
  }

  /** A setting that has the value already is left alone, since setting it can disturb a calibration. */
  async set(header: string, value: string | number): Promise<void> {
    await this.original(header);
    if (await this.#differs(header, value)) await this.session.command([`${header} ${value}`]);
  }

  /** In the order of `headers`. One that is refused does not keep the others from being put back. */
  async restore(headers: readonly string[]): Promise<void> {
    for (const header of headers) {
      const value = this.#original.get(header);
      if (value !== undefined && (await this.#differs(header, value))) await this.session.write(`${header} ${value}`);
    }
  }

  async #read(header: string): Promise<string | null> {
    return (await this.isReadable(header)) ? this.session.query(`${header}?`) : null;
  }

  async #differs(header: string, value: string | number): Promise<boolean> {
    const reply = await this.#read(header);
    return reply === null || !sameValue(reply, value);
  }
}
