/** What was found of a filter, in words, and how surely. */
import { hzAt } from '../circuit/frequency-map.js';
import type { Design, GivenRoots } from '../design/design.js';
import { formatHz } from '../sweep/units.js';
import { nameOf } from '../synthesis/topologies.js';
import { POLE_GAIN, type Poles } from './poles.js';
import { FAR_OFF_DB, IN_TUNE_DB } from './shown-filter.js';

export interface Guess {
  readonly what: string;
  readonly value: string;
  readonly sureness: 'given' | 'sure' | 'likely' | 'a guess';
  readonly why: string;
}

/** With the digits that tell a band's edges apart. */
export const placeText = (design: Design, omega: number): string =>
  formatHz(hzAt(design, omega), 3 + Math.ceil(Math.log10(design.centerHz / design.bandwidthHz)));

/** As comments, for the top of the design's file. */
export const headingOf = (guesses: readonly Guess[]): string =>
  ['Started from a sweep.', ...guesses.map(({ what, sureness, why }) => `${what} (${sureness}): ${why}.`)]
    .map((line) => `# ${line}\n`)
    .join('');

export function guessesOf(
  design: Design,
  { gains: [last, next] }: Poles,
  isGiven: boolean,
  matchDb: number,
  { trusted, fitsWell }: { trusted: boolean; fitsWell: boolean },
): Guess[] {
  const { order, bands, unloadedQ, specification } = design;
  const { zeros, returnLossDb } = specification as GivenRoots;
  const hz = (omega: number): string => placeText(design, omega);
  const isInTune = matchDb > IN_TUNE_DB;
  const countSureness = last > 1.5 * POLE_GAIN && next < 1.5 && fitsWell ? 'sure' : 'likely';
  const pairs = zeros.filter(({ im }) => im > 0).length;
  const places = [
    ...zeros.flatMap(({ re, im }) => (im === 0 ? [hz(re)] : [])),
    ...(pairs > 0 ? [`${pairs} complex ${pairs > 1 ? 'pairs' : 'pair'}`] : []),
  ];
  return [
    {
      what: 'Order',
      value: String(order),
      sureness: isGiven ? 'given' : trusted ? countSureness : 'a guess',
      why: `the last resonator betters the fit ${last.toFixed(1)} times, and one more would ${next.toFixed(1)} times`,
    },
    {
      what: bands.length > 1 ? 'Bands' : 'Band',
      value: bands.map(([low, high]) => `${hz(low)} to ${hz(high)}`).join('; '),
      sureness: isInTune ? 'likely' : 'a guess',
      why: `${isInTune ? 'this is where the unit is matched' : matchDb < FAR_OFF_DB ? 'the unit is far off tune, so this is where its resonators are, and as wide as its ports are coupled for' : 'this is where the unit passes now, and it is off tune'}; put in the specification’s if you have it`,
    },
    {
      what: 'Zeros',
      value: places.join(', ') || 'none',
      sureness: isInTune && fitsWell ? 'likely' : 'a guess',
      why: 'they move with the tuning, and one below the noise or beyond the sweep is not seen',
    },
    {
      what: 'Return loss',
      value: `${returnLossDb} dB`,
      sureness: 'a guess',
      why: `it is what the ports’ couplings would give${design.limits.returnLossDb ? `; the limit is this unit’s own ${String(design.limits.returnLossDb)} dB` : ''}`,
    },
    {
      what: 'Unloaded Q',
      value: unloadedQ ? String(unloadedQ) : 'no loss',
      sureness: 'likely',
      why: 'the mean of all resonators',
    },
    {
      what: 'Topology',
      value: zeros.length > 0 ? nameOf((specification as GivenRoots).topology) : 'in line',
      sureness: zeros.length > 0 ? 'a guess' : 'likely',
      why:
        zeros.length > 0
          ? 'a sweep hardly tells which was built, and with the wrong one advice names the wrong resonators: look at the filter'
          : 'it has no zeros',
    },
  ];
}
