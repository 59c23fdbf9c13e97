/** The PNA's own cal sets and guided calibration. None of these commands is confirmed on the E8363B. */
import { InputError, InstrumentError, quoted } from '../src/errors.js';
import { range } from '../src/numeric/arrays.js';
import type { InstrumentCalibration } from '../calibration/guided.js';
import { SEGMENT_SETTINGS } from './pna-segments.js';
import type { ScpiAnalyzer } from './scpi/scpi-analyzer.js';
import { listIn, scpiString, unquoted } from './scpi/syntax.js';

export const PORT_COUNT = 'SYST:CAP:HARD:PORT:COUN?';
const GUIDED = 'SENS1:CORR:COLL:GUID';
const CAL_SETS = 'SENS:CORR:CSET:CAT? NAME';
const CONNECTORS = `${GUIDED}:CONN:CAT?`;
/** An ECal module measures all of its states in one step. */
const STEP_MS = 180_000;
/** What a PNA's calibration holds for, beside the stimulus that all analyzers have. */
const CALIBRATED = [...SEGMENT_SETTINGS, 'SOUR1:POW2'];

export class PnaCalibration implements InstrumentCalibration {
  constructor(private readonly pna: ScpiAnalyzer) {}

  calSets(signal?: AbortSignal): Promise<string[]> {
    return this.#list(CAL_SETS, signal);
  }

  async applyCalSet(name: string, signal?: AbortSignal): Promise<void> {
    const names = await this.calSets(signal);
    if (!names.includes(name))
      throw new InputError(`the analyzer has no cal set ${quoted(name)}; it has ${names.join(', ') || 'none'}`);
    // With its stimulus, so that it holds whatever the span is now. The next sweep narrows that again.
    await this.pna.session.command([`SENS1:CORR:CSET:ACT ${scpiString(name)},1`]);
    this.pna.keepStimulus(CALIBRATED);
  }

  async kits(signal?: AbortSignal): Promise<{ connector: string; kits: string[] }[]> {
    const found = [];
    for (const connector of await this.#list(CONNECTORS, signal))
      found.push({ connector, kits: await this.#kitsFor(connector, 1) });
    return found;
  }

  async begin(connectors: readonly [string, string], kit: string, signal?: AbortSignal): Promise<string[]> {
    const { session } = this.pna;
    const known = await this.#list(CONNECTORS, signal);
    // One sweep first, so that the calibration is made at the settings that tuning uses.
    await this.pna.capture(signal);
    for (const [k, connector] of connectors.entries()) {
      if (!known.includes(connector))
        throw new InputError(`the analyzer has no connector ${quoted(connector)}; it has ${known.join(', ')}`);
      const kits = await this.#kitsFor(connector, k + 1);
      if (!kits.includes(kit))
        throw new InputError(`the analyzer has no kit ${quoted(kit)} for ${connector}; it has ${kits.join(', ')}`);
      await session.command([`${GUIDED}:CKIT:PORT${k + 1} ${scpiString(kit)}`]);
    }
    // It remembers the ports of its last guided calibration.
    for (const port of range(connectors.length + 1, Number((await session.tryQuery(PORT_COUNT)) ?? 2) + 1))
      await session.command([`${GUIDED}:CONN:PORT${port} 'Not used'`]);
    await session.command([`${GUIDED}:INIT`]);
    const count = Number(await session.query(`${GUIDED}:STEP?`));
    if (!(count >= 1 && count <= 100)) throw new InstrumentError('the analyzer gave no steps for this calibration');
    return (await session.queryAll(range(1, count + 1).map((step) => `${GUIDED}:DESC? ${step}`))).map(unquoted);
  }

  acquire(step: number, signal?: AbortSignal): Promise<void> {
    return this.#command(`${GUIDED}:ACQ STAN${step + 1}`, signal);
  }

  async finish(signal?: AbortSignal): Promise<void> {
    await this.#command(`${GUIDED}:SAVE`, signal);
    this.pna.keepStimulus(CALIBRATED);
  }

  cancel(): Promise<void> {
    return this.pna.withLink(undefined, () => this.pna.session.command([`${GUIDED}:ABOR`]));
  }

  #command(command: string, signal?: AbortSignal): Promise<void> {
    return this.pna.withLink(signal, () => this.pna.session.command([command], STEP_MS));
  }

  #list(query: string, signal?: AbortSignal): Promise<string[]> {
    const { session } = this.pna;
    return this.pna.withLink(signal, async () => {
      if (!(await session.knows(query)))
        throw new InstrumentError(
          `this firmware does not know ${query}; calibrate at the front panel, or with one of gaptune’s own methods`,
        );
      return listIn(await session.query(query));
    });
  }

  async #kitsFor(connector: string, port: number): Promise<string[]> {
    await this.pna.session.command([`${GUIDED}:CONN:PORT${port} ${scpiString(connector)}`]);
    return listIn(await this.pna.session.query(`${GUIDED}:CKIT:PORT${port}:CAT?`));
  }
}
