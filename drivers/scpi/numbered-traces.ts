import type { Settings } from './settings.js';

/**
 * Traces on an analyzer that numbers them. Ours come after the operator's, and where there is no room, the last of those
 * are borrowed. `root` is the channel's CALCulate node, and `active` the trace that is selected again on leaving. Gives
 * the number of the first.
 */
export async function holdNumberedTraces(
  settings: Settings,
  root: string,
  parameters: readonly string[],
  mostTraces: number,
  active: number,
): Promise<number> {
  const count = `${root}:PAR:COUN`;
  settings.onLeaving('selection', () => settings.session.write(`${root}:PAR${active}:SEL`));
  await settings.hold([{ header: count, value: (own) => Math.min(mostTraces, Number(own) + parameters.length) }]);
  const first = Number(settings.held.get(`${count}?`)) - parameters.length + 1;
  await settings.hold(parameters.map((parameter, k) => ({ header: `${root}:PAR${first + k}:DEF`, value: parameter })));
  return first;
}
