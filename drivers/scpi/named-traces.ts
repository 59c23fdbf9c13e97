/** Traces of our own, on an analyzer that names them. They are never shown, so the operator's windows stay as they are. */
import { InstrumentError } from '../../src/errors.js';
import { parametersAmong } from '../../src/sweep/trace.js';
import type { Settings } from './settings.js';
import { listIn, scpiString, unquoted } from './syntax.js';

export interface TraceWords {
  readonly catalog: string;
  define(name: string, parameter: string): string;
  /** Lists the traces' numbers, for an analyzer that may select by those alone. */
  readonly numbers?: string;
}

/** An earlier gaptune may have left traces of this many. */
const MOST_PORTS = 4;
const SELECTED = 'CALC1:PAR:SEL?';
const NUMBER = 'CALC1:PAR:MNUM';

const nameOf = (parameter: string): string => `gaptune_${parameter}`;
const byName = (name: string): string => `CALC1:PAR:SEL ${scpiString(name)}`;

/** A receiver's parameter has a comma in it, so the list is searched by name and never paired up. A ZVA lists names in capitals. */
function parameterOf(catalog: string, name: string): string | undefined {
  const items = listIn(catalog.toUpperCase());
  const at = items.indexOf(name.toUpperCase());
  return at < 0 ? undefined : items[at + 1];
}

export class NamedTraces {
  readonly #numbers = new Map<string, string>();
  #isFirst = true;

  constructor(
    readonly settings: Settings,
    readonly words: TraceWords,
    readonly parameters: readonly string[],
  ) {}

  /** The command that selects one. */
  select(parameter: string): string {
    return this.#numbers.has(parameter) ? `${NUMBER} ${this.#numbers.get(parameter)}` : byName(nameOf(parameter));
  }

  areIn(catalog: string): boolean {
    return this.parameters.every((parameter) => parameterOf(catalog, nameOf(parameter)) === parameter);
  }

  /** Whether traces of ours are there before we made any, as a gaptune that was killed leaves them. */
  async areLeftOver(): Promise<boolean> {
    return this.#isFirst && parameterOf(await this.#catalog(), nameOf('S11')) !== undefined;
  }

  /** Leaves one of them selected, since some queries need a selection. */
  async define(): Promise<void> {
    const { settings, words } = this;
    const { session } = settings;
    const catalog = await this.#catalog();
    const selected = await session.tryQuery(SELECTED);
    const numbering = selected === null && words.numbers;
    if (this.#isFirst) {
      const name = selected === null ? listIn(catalog)[0] : unquoted(selected);
      const own = /^gaptune_/i.test(name) ? listIn(catalog)[0] : name;
      const number = numbering && (await session.tryQuery(`${NUMBER}?`));
      settings.onLeaving('traces', () =>
        this.#remove(numbering ? number && `${NUMBER} ${number}` : own && byName(own), numbering ? null : own),
      );
      this.#isFirst = false;
    }
    for (const parameter of this.parameters) {
      const present = parameterOf(catalog, nameOf(parameter));
      if (present === parameter && (!numbering || this.#numbers.has(parameter))) continue;
      if (present) await session.command([`CALC1:PAR:DEL '${nameOf(parameter)}'`]);
      const taken = numbering ? listIn(await session.query(numbering)) : [];
      await session.command([words.define(nameOf(parameter), parameter)]);
      if (numbering)
        this.#numbers.set(
          parameter,
          listIn(await session.query(numbering)).find((each) => !taken.includes(each))!,
        );
    }
    await session.command([this.select(this.parameters[1] ?? 'S11')]);
  }

  async #catalog(): Promise<string> {
    const catalog = await this.settings.session.tryQuery(this.words.catalog);
    if (catalog === null)
      throw new InstrumentError(
        'gaptune uses channel 1, and the analyzer lists no traces for it; make that a standard channel',
      );
    return catalog;
  }

  /** Deleting is said to need a selection. Where the operator had none, each of ours is selected, which leaves none. */
  async #remove(reselect: string | false | null | undefined, name: string | null): Promise<void> {
    const { session } = this.settings;
    const catalog = await this.#catalog();
    const selection = reselect && (name === null || parameterOf(catalog, name)) ? reselect : null;
    if (selection) await session.write(selection);
    for (const parameter of parametersAmong(MOST_PORTS).filter((each) => parameterOf(catalog, nameOf(each)))) {
      if (!selection) await session.write(this.select(parameter));
      await session.write(`CALC1:PAR:DEL '${nameOf(parameter)}'`);
    }
  }
}
