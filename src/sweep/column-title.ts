/** What the title of a table's column says, in any maker's words. */
import { FREQUENCY_UNITS } from './units.js';

export type Part = 'real' | 'imaginary' | 'magnitude' | 'decibels' | 'degrees' | 'radians';

export interface Title {
  readonly text: string;
  readonly axis?: 'frequency' | 'time' | 'power';
  /** Of the frequency's unit. */
  readonly unitPower?: number;
  /** The ports of Sij, as they are named. */
  readonly ports?: readonly [string, string];
  readonly part?: Part;
  /** Return or insertion loss, which may be written with either sign. */
  readonly isLoss: boolean;
  readonly isMemory: boolean;
  readonly isMixedMode: boolean;
  /** Something that is worked out from S and does not give it back, such as a delay. */
  readonly isDerived: boolean;
}

const PARAMETER = [
  /(?<![a-z])st?\s*[([{]\s*([\w .]+?)(?::\d+)?\s*[,;]\s*([\w .]+?)(?::\d+)?\s*[)\]}]/i,
  /(?<![a-z])s_?(\d+)(?:\(\d\))?[,_](\d+)(?:\(\d\))?(?<!s\d\d_\d+)/i,
  /(?<![a-z])s[ _]?[([{]?(\d)(\d)(?!\d)/i,
];

/** The ports of each S-parameter that a text names. */
export function parametersIn(text: string): [string, string][] {
  const found: [string, string][] = [];
  for (
    let rest = text.slice(0, 2000), match;
    (match = firstParameter(rest));
    rest = rest.slice(match.index + match[0].length)
  )
    found.push([match[1], match[2]]);
  return found;
}

function firstParameter(text: string): RegExpExecArray | undefined {
  // "S11,S21" is a list, and not the parameter S11,2.
  const matches = PARAMETER.map((pattern) => pattern.exec(text)).filter((match) => match !== null);
  return matches.sort((a, b) => a.index - b.index)[0];
}

const PARTS: readonly (readonly [Part, RegExp])[] = [
  ['radians', /\brad(ians?)?\b/],
  ['degrees', /\b(deg(rees?)?|u?ph(ase?)?|c?ang(le)?|arg)\b|°|∠/],
  ['real', /\bre(al)?\b/],
  ['imaginary', /\bim(ag(inary)?)?\b/],
  ['decibels', /\b(db|log ?m(ag)?(nitude)?|mlog|decibels?)\b/],
  ['magnitude', /\b(mag(n|nitude)?|lin ?(mag|ear)?|mlin|abs|ampl?(itude)?|modulus)\b|\|/],
];

export function titleOf(text: string): Title {
  const spaced = text.slice(0, 300).replace(/\b(re|im|real|imag|db|mag|ang|arg|abs|phase)(s\d)/gi, '$1 $2');
  const parameter = firstParameter(spaced);
  const words = (parameter ? spaced.replace(parameter[0], ' ') : spaced)
    .replace(/([a-z]{2})([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z°∠|]+/g, ' ');
  const part = PARTS.find(([, pattern]) => pattern.test(words))?.[0];
  const unitPower = FREQUENCY_UNITS.get(
    /\b[kmgt]?hz\b/.exec(words.replace(/\b(f|freq|frequency)(?=[kmgt]?hz)/, '$1 '))?.[0] ?? '',
  );
  const isFrequency = /\b(freq\w*|stimulus)\b|^ ?f\b/.test(words) || unitPower !== undefined;
  const named = /\b(return loss|rl|reflection)\b/.test(words)
    ? /\bout(put)?\b/.test(words)
      ? ['2', '2']
      : ['1', '1']
    : /\b(insertion loss|il|transmission)\b/.test(words)
      ? ['2', '1']
      : undefined;
  const ports = (parameter?.slice(1, 3) ?? named) as Title['ports'];
  const isLoss = /\b(loss|rl|il|attenuation)\b/.test(words);
  const other = /^ ?(time|power)\b/.exec(words)?.[1] as Title['axis'];
  return {
    text,
    axis: ports ? undefined : (other ?? (isFrequency && !part ? 'frequency' : undefined)),
    unitPower,
    ports,
    part: part ?? (isLoss ? 'decibels' : undefined),
    isLoss,
    isMemory: /\bmem(ory)?\b/.test(words),
    isMixedMode: /\bS(dd|dc|cd|cc|[dc]s|s[dc])\d\d/i.test(text),
    isDerived: /\b(delay|gd|v?swr|ohms?|impedance|admittance|z|y)\b/.test(words),
  };
}
