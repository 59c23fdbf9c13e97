/**
 * Checks what a file says of its numbers against what a filter can be. Where they cannot be what they are called, and can
 * be just one other thing, they are read as that, with a warning.
 */
import { errorAt } from '../errors.js';
import { spreadIndices } from '../numeric/arrays.js';
import type { PairColumn, PairFormat, Pairs } from './pair-columns.js';
import { PARAMETERS, type Parameter } from './sweep.js';

type Form = PairFormat | 'loss';

const FORM_NAMES: Record<Form, string> = {
  ri: 'real and imaginary parts',
  ma: 'linear magnitudes',
  db: 'dB',
  loss: 'losses in dB, with the positive sign',
};
/** Power out over power in. Raw data, and a poor calibration, stay below it. */
const MOST_POWER = 1.3;
/** This share of the points may be wild. */
const WILD_SHARE = 0.1;
const LEAST_SAMPLES = 3;
const MOST_SAMPLES = 400;
/** A magnitude that moves by this much belongs to a resonance, whose phase moves by far more than 2π degrees. */
const RESONANT_SWING = 0.2;

const sizeIn = (form: Form, a: number, b: number): number =>
  form === 'ri' ? Math.sqrt(a * a + b * b) : form === 'ma' ? a : 10 ** ((form === 'db' ? a : -a) / 20);

class Samples {
  readonly names: Parameter[];
  readonly points: number[];

  constructor(readonly pairs: Pairs) {
    this.points = spreadIndices(Object.values(pairs)[0]?.first.length ?? 0, MOST_SAMPLES);
    this.names = PARAMETERS.filter((name) => this.points.some((k) => pairs[name]?.first[k] || pairs[name]?.second[k]));
  }

  sizes(name: Parameter, form?: Form): number[] {
    const pair = this.names.includes(name) ? this.pairs[name] : undefined;
    return this.points.map((k) => (pair ? sizeIn(form ?? pair.format, pair.first[k], pair.second[k]) : 0));
  }

  /** `form` stands for the format `of`, or each pair is taken as it is called. */
  faultAs(of?: PairFormat, form?: Form): 'negative' | 'gain' | null {
    const [s11, s21, s12, s22] = PARAMETERS.map((name) =>
      this.sizes(name, this.pairs[name]?.format === of ? form : undefined),
    );
    const isUsual = (test: (k: number) => boolean): boolean =>
      this.points.filter((_, k) => test(k)).length > WILD_SHARE * this.points.length;
    if (isUsual((k) => Math.min(s11[k], s21[k], s12[k], s22[k]) < -1e-3)) return 'negative';
    return isUsual((k) => Math.max(s11[k] ** 2 + s21[k] ** 2, s22[k] ** 2 + s12[k] ** 2) > MOST_POWER) ? 'gain' : null;
  }

  swing(name: Parameter): number {
    return Math.max(...this.sizes(name)) - Math.min(...this.sizes(name));
  }
}

function mapPairs(pairs: Pairs, change: (pair: PairColumn) => PairColumn): Pairs {
  return Object.fromEntries(Object.entries(pairs).map(([name, pair]) => [name, change(pair)]));
}

function withForm(pairs: Pairs, file: string, warnings: string[]): Pairs {
  const samples = new Samples(pairs);
  const fault = samples.faultAs();
  // A few points are a sample of a format, not a filter, and too little to overrule the file by.
  if (!fault || (fault === 'gain' && samples.points.length < LEAST_SAMPLES)) return pairs;
  // An amplifier's linear gain would pass for a loss in dB, so only what is called dB can be one.
  const readings = [...new Set(samples.names.map((name) => pairs[name]!.format))].flatMap((called) =>
    (['ri', 'ma', 'db', ...(called === 'db' ? (['loss'] as const) : [])] as const).flatMap((form) =>
      form !== called && !samples.faultAs(called, form) ? [{ called, form }] : [],
    ),
  );
  const cause = fault === 'negative' ? 'some magnitudes are negative' : 'more power would come out than goes in';
  // One trace alone has too many readings to go by its gain.
  const isTelling = fault === 'negative' || samples.names.length > 1 || readings.every(({ called }) => called === 'ri');
  if (readings.length === 1 && isTelling) {
    const [{ called, form }] = readings;
    warnings.push(
      `The file calls its numbers ${FORM_NAMES[called]}, but then ${cause}. They are read as ${FORM_NAMES[form]}.`,
    );
    return mapPairs(pairs, (pair) =>
      pair.format !== called
        ? pair
        : form === 'loss'
          ? { ...pair, first: pair.first.map((db) => -db) }
          : { ...pair, format: form },
    );
  }
  if (fault === 'gain' && !(isTelling && readings.length > 1)) {
    warnings.push(
      `The data has gain, which no passive filter has. Check the calibration${readings.length > 0 ? `, and whether the numbers are ${readings.map(({ form }) => FORM_NAMES[form]).join(' or ')}` : ''}.`,
    );
    return pairs;
  }
  const others =
    readings.length > 0
      ? `They may be ${readings.map(({ form }) => FORM_NAMES[form]).join(' or ')}`
      : 'No other form suits them either';
  throw errorAt(
    file,
    undefined,
    `its numbers cannot be what it calls them, since ${cause}. ${others}. Name the right form, RI, MA or DB, on the option line or in the heading`,
  );
}

function withPhaseUnit(pairs: Pairs, warnings: string[]): Pairs {
  const samples = new Samples(pairs);
  const polar = samples.names.filter((name) => pairs[name]!.format !== 'ri');
  if (samples.points.length < LEAST_SAMPLES || !polar.some((name) => samples.swing(name) > RESONANT_SWING))
    return pairs;
  const widest = Math.max(
    ...polar.map((name) => pairs[name]!.second.reduce((most, angle) => Math.max(most, Math.abs(angle)), 0)),
  );
  if (widest === 0)
    warnings.push(
      'Every phase is zero, so the file holds magnitudes only. A fit needs the phase: save the sweep as Touchstone (S2P) from the analyzer.',
    );
  if (widest < 1 || widest > 2.001 * Math.PI) return pairs;
  warnings.push(
    'The file calls its phases degrees, but they stay within one turn in radians, as no filter’s do in degrees. They are read as radians.',
  );
  return mapPairs(pairs, (pair) =>
    pair.format === 'ri' ? pair : { ...pair, second: pair.second.map((radians) => (radians * 180) / Math.PI) },
  );
}

export function plausiblyRead(given: Pairs, file: string, warnings: string[]): Pairs {
  const pairs = withPhaseUnit(withForm(given, file, warnings), warnings);
  const samples = new Samples(pairs);
  const sizes = samples.sizes('S11');
  if (
    String(samples.names) === 'S11' &&
    Math.max(sizes[0], sizes.at(-1)!) < 0.5 * Math.max(...sizes) &&
    Math.max(...sizes) > 0.5
  )
    warnings.push(
      'The one trace is read as S11, but has the shape of a band-pass filter’s transmission. If it is S21, say so in a comment above the data.',
    );
  return pairs;
}
