/** The design view's fields, and the design file that they make. */
import type { Design } from '../../../src/filter/design.js';
import { hzAt } from '../../../src/filter/frequency-map.js';

/** All text, as it was typed. Frequencies are in MHz. */
export interface Draft {
  readonly name: string;
  readonly bands: readonly { readonly from: string; readonly to: string; readonly order: string }[];
  readonly zeros: string;
  readonly returnLoss: string;
  readonly unloadedQ: string;
  readonly triplets: string;
  readonly quadruplets: string;
  readonly equalize: boolean;
}

export function draftOf(design: Design, zeros: readonly number[]): Draft {
  const { bands, order, specification } = design;
  const mhz = (omega: number): string => String(Number((hzAt(design, omega) / 1e6).toPrecision(7)));
  const cascade =
    typeof specification?.topology === 'object' ? specification.topology : { triplets: [], quadruplets: [] };
  const orderOf = (k: number): number =>
    (specification?.method === 'equiripple' ? specification.orders[k] : undefined) ??
    Math.floor((order + k) / bands.length);
  return {
    name: `${design.name}, edited`,
    bands: bands.map(([low, high], k) => ({ from: mhz(low), to: mhz(high), order: String(orderOf(k)) })),
    zeros: zeros.map(mhz).join(' '),
    returnLoss: String(specification?.returnLossDb ?? 20),
    unloadedQ: String(design.unloadedQ ?? ''),
    triplets: cascade.triplets.join(' '),
    quadruplets: cascade.quadruplets.join(' '),
    equalize: specification?.method === 'equiripple' && specification.equalize,
  };
}

export function designText(draft: Draft): string {
  const words = (text: string): string[] => text.split(/[\s;]+|,\s/).filter((word) => word);
  const [low, high] = [draft.bands[0].from, draft.bands.at(-1)!.to].map((text) => Number(text) * 1e6);
  const [triplets, quadruplets] = [draft.triplets, draft.quadruplets].map((text) =>
    text
      .split(/[\s,;]+/)
      .filter((word) => word)
      .map(Number),
  );
  const synthesis = {
    method: 'equiripple',
    bands: draft.bands.map(({ from, to }) => [`${from} MHz`, `${to} MHz`]),
    orders: draft.bands.map(({ order }) => Number(order)),
    returnLoss: Number(draft.returnLoss),
    zeros: words(draft.zeros).map((word) => `${word} MHz`),
    equalize: draft.equalize,
    topology: triplets.length + quadruplets.length > 0 ? { triplets, quadruplets } : 'folded',
  };
  return JSON.stringify(
    {
      format: 1,
      name: draft.name,
      center: Math.sqrt(low * high),
      bandwidth: Math.abs(high - low),
      unloadedQ: Number(draft.unloadedQ) || undefined,
      synthesis,
    },
    null,
    2,
  );
}
