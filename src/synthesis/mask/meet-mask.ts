/** The least order that meets a mask, the choices beside it, and what would help if there is none. */
import type { Form, Mask } from '../../design/design.js';
import { InputError } from '../../errors.js';
import { maxBy, sum } from '../../numeric/arrays.js';
import { bisect } from '../../numeric/roots.js';
import { fixed, significant } from '../../sweep/units.js';
import { zeroCapacity } from '../forms.js';
import type { FilteringFunction } from '../polynomials.js';
import { Choices, type Choice } from './choices.js';
import { LOSS_WEIGHT } from './demands.js';

export interface Offer {
  readonly poles: number;
  readonly zeros: number;
  readonly marginDb: number;
  /** The limits that have no more margin than that. */
  readonly binding: readonly string[];
}

export interface MetMask {
  readonly shape: FilteringFunction;
  /** One order less, the one that was taken, and one more, as far as there are such. */
  readonly offers: readonly Offer[];
}

/** Extraction is tested up to this order. */
const MOST_POLES = 24;
/** Past some order, more poles only add loss. It is reached when so many more have not gained this much. */
const GIVING_UP = { poles: 3, leastGainDb: 0.1 };
const BINDING_DB = 0.25;
/** No resonator but a superconducting one has a higher Q. */
const MOST_Q = 1e6;

export const offerText = ({ poles, zeros, marginDb }: Offer): string =>
  `${poles} poles${zeros > 0 ? ` and ${zeros} zero${zeros > 1 ? 's' : ''}` : ''}: ${fixed(Math.abs(marginDb), 1)} dB ${marginDb < 0 ? 'short' : 'to spare'}`;

const offerOf = ({ orders, zeros, marginDb, marginsDb }: Choice, { demands }: Choices): Offer => ({
  poles: sum(orders),
  zeros: sum(zeros),
  marginDb,
  binding: demands.flatMap(({ name }, d) => (marginsDb[d] < marginDb + BINDING_DB ? [name] : [])),
});

/** Up to `beyond` orders past the first that passes. */
function climb(choices: Choices, least: number, beyond: number): Choice[] {
  const [found, patience] = [[] as Choice[], GIVING_UP.poles * Math.ceil(choices.mask.bands.length / 2)];
  for (const choice of choices.byOrder(least, MOST_POLES)) {
    found.push(choice);
    const first = found.findIndex(({ marginDb }) => marginDb >= 0);
    const bestDb = (some: Choice[]): number => Math.max(...some.map(({ marginDb }) => marginDb));
    const isStalled = bestDb(found.slice(-patience)) < bestDb(found.slice(0, -patience)) + GIVING_UP.leastGainDb;
    if (first < 0 ? isStalled : found.length > first + beyond) break;
  }
  return found;
}

/** The lowest Q at which some order passes, from the orders about the least that would do without loss. */
function remedyByQ({ mask }: Choices, least: number): string {
  const lossless = new Choices({ ...mask, unloadedQ: MOST_Q });
  let best: { q: number; choice: Choice } | undefined;
  for (const start of climb(lossless, least, GIVING_UP.poles).filter(({ marginDb }) => marginDb >= 0)) {
    let choice = start;
    const lacks = (logQ: number): number => {
      const own = lossless.finished(choice, Math.exp(logQ));
      if (own.marginDb >= 0) {
        choice = own;
        if (!best || Math.exp(logQ) < best.q) best = { q: Math.exp(logQ), choice };
      }
      return -own.marginDb;
    };
    bisect(lacks, Math.log(mask.unloadedQ!), Math.log(best?.q ?? MOST_Q), 7);
  }
  return best
    ? `A Q of ${significant(1.05 * best.q, 2)} would do, with ${sum(best.choice.orders)} poles.`
    : `A higher Q would not do either, even one of ${MOST_Q}.`;
}

function refusal(choices: Choices, found: readonly Choice[], least: number): InputError {
  const { unloadedQ, mostZeros, limits } = choices.mask;
  if (found.length === 0) return new InputError('no filter has these bands; widen the narrowest');
  const offer = offerOf(choices.finished(maxBy(found, ({ marginDb }) => marginDb)), choices);
  const easeDb = Math.ceil(-10 * offer.marginDb) / 10;
  const hasLoss = (limits.insertionLossDb ?? limits.rippleDb) !== undefined;
  return new InputError(
    [
      `no filter of up to ${MOST_POLES} poles and ${mostZeros} zeros was found that meets this mask.`,
      `The nearest has ${offerText(offer)}, on the ${offer.binding.join('; ')}.`,
      ...(unloadedQ ? [remedyByQ(choices, least)] : []),
      `It is met if each limit is eased by up to ${easeDb} dB${hasLoss ? `, and a loss or a ripple by ${fixed(easeDb / LOSS_WEIGHT, 2)} dB` : ''}.`,
    ].join(' '),
  );
}

/** A design is read several times over by one command. */
let last: { key: string; met: MetMask } | undefined;

export function meetMask(given: Mask, topology: Form): MetMask {
  const mask = { ...given, mostZeros: Math.min(given.mostZeros, zeroCapacity(topology, MOST_POLES)) };
  const ends =
    typeof topology === 'string'
      ? []
      : [...topology.triplets.map((first) => first + 2), ...topology.quadruplets.map((first) => first + 3)];
  const least = Math.max(2, mask.bands.length, ...ends);
  const key = JSON.stringify([mask, least]);
  if (last?.key === key) return last.met;
  const choices = new Choices(mask);
  const found = climb(choices, least, 1);
  const first = found.findIndex(({ marginDb }) => marginDb >= 0);
  if (first < 0) throw refusal(choices, found, least);
  const offers = found.slice(Math.max(0, first - 1)).map((choice) => offerOf(choice, choices));
  return (last = { key, met: { shape: found[first].shape, offers } }).met;
}
