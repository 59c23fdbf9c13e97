/** The option line and the version 2 keywords of a Touchstone file. */
import { errorAt, quoted } from '../errors.js';
import { checkPointCount, numberAt } from './columns.js';
import type { PairFormat } from './pair-columns.js';
import { FREQUENCY_UNITS } from './units.js';

const MAX_PORTS = 99;

export class TouchstoneHeader {
  version = 1;
  hasOptions = false;
  unitPower = 9;
  format: PairFormat = 'ma';
  referenceOhm: number[] = [50];
  ports: number | undefined;
  declaredPoints: number | undefined;
  /** Whether a two-port row has S21 before S12. Version 2 must say. */
  s21First: boolean | undefined = true;
  matrixFormat = 'full';
  /** What the numbers on the following lines are. */
  section: 'data' | 'reference' | 'noise' | 'information' | 'end' = 'data';

  constructor(readonly file: string) {
    this.ports = Number(/\.s(\d{1,2})p$/i.exec(file)?.[1]) || undefined;
  }

  readOptions(text: string, line: number): void {
    if (this.hasOptions) return; // The specification has later option lines ignored.
    this.hasOptions = true;
    const words = text
      .slice(1)
      .toLowerCase()
      .replace(/\(?([\d.e]+)\s*[-+]\s*(?:0*\.?0*(?:e[-+]\d+)?[ij]|[ij]0*\.?0*)\)?(?![\d.])/g, ' $1 ')
      .replace(/\br(?=\d)/, 'r ')
      .split(/\s+/)
      .filter(Boolean);
    for (let k = 0; k < words.length; k++) {
      const word = words[k];
      const power = FREQUENCY_UNITS.get(word);
      if (power !== undefined) this.unitPower = power;
      else if (word === 'ri' || word === 'ma' || word === 'db') this.format = word;
      else if (word === 'r') {
        this.referenceOhm = [];
        do this.#addReference(words[++k] ?? '', line);
        while (/^\d/.test(words[k + 1] ?? ''));
      } else if (/^[yzgh]$/.test(word))
        throw errorAt(this.file, line, `no S-parameters: it holds ${word.toUpperCase()}-parameters`);
      else if (/^([munp]?sec|[munp]s|seconds?)$/.test(word))
        throw errorAt(this.file, line, 'the axis is time, not frequency; turn the transform off and save again');
      else if (/^(dbm|m?w)$/.test(word)) throw errorAt(this.file, line, 'the axis is power, not frequency');
      else if (word !== 's' && !/^ohms?$/.test(word))
        throw errorAt(this.file, line, `unknown word ${quoted(word)} on the option line`);
    }
  }

  readKeyword(text: string, line: number): void {
    const [, name = text, rest = ''] = /^\[([^\]]*)\](.*)$/.exec(text) ?? [];
    const keyword = name
      .trim()
      .toLowerCase()
      .replace(/[\s_]+/g, ' ');
    const value = rest.trim().toLowerCase();
    const oneOf = (...choices: string[]): string => {
      if (choices.includes(value)) return value;
      throw errorAt(this.file, line, `[${name}] must be ${choices.join(' or ')}, not ${quoted(value)}`);
    };
    if (this.section === 'information' && keyword !== 'end information') return;
    if (this.section === 'reference') throw errorAt(this.file, line, '[Reference] needs an impedance for each port');
    switch (keyword) {
      case 'version':
        this.version = numberAt(value, this.file, line);
        if (this.version < 1 || this.version >= 3)
          throw errorAt(this.file, line, `Touchstone ${value} is not known; 1, 2.0 and 2.1 are`);
        if (this.version >= 2) this.s21First = undefined;
        break;
      case 'number of ports':
        this.ports = numberAt(value, this.file, line);
        if (!Number.isInteger(this.ports) || this.ports < 1 || this.ports > MAX_PORTS)
          throw errorAt(this.file, line, `the number of ports must be 1 to ${MAX_PORTS}`);
        break;
      case 'number of frequencies':
        this.declaredPoints = numberAt(value, this.file, line);
        checkPointCount(this.declaredPoints, this.file, line);
        break;
      case 'two-port data order':
        this.s21First = oneOf('21_12', '12_21') === '21_12';
        break;
      case 'matrix format':
        this.matrixFormat = oneOf('full', 'lower', 'upper');
        break;
      case 'reference':
        this.referenceOhm = [];
        this.readReferences(value, line);
        break;
      case 'mixed-mode order':
        throw errorAt(this.file, line, 'mixed-mode data cannot be used; save single-ended S-parameters');
      case 'begin information':
        this.section = 'information';
        break;
      case 'end information':
      case 'network data':
        this.section = 'data';
        break;
      case 'noise data':
        this.section = 'noise';
        break;
      case 'end':
        this.section = 'end';
        break;
      case 'number of noise frequencies':
        break;
      default:
        throw errorAt(this.file, line, `unknown keyword ${quoted(name)}`);
    }
  }

  readReferences(text: string, line: number): void {
    for (const word of text.split(/\s+/).filter(Boolean)) this.#addReference(word, line);
    this.section = this.referenceOhm.length < (this.ports ?? 2) ? 'reference' : 'data';
  }

  #addReference(word: string, line: number): void {
    if (/\d[-+].*[ij]/.test(word))
      throw errorAt(
        this.file,
        line,
        `the reference impedance ${quoted(word)} is complex; renormalise to a real one, and save again`,
      );
    const ohm = numberAt(word, this.file, line);
    if (ohm <= 0) throw errorAt(this.file, line, 'a reference impedance must be positive');
    this.referenceOhm.push(ohm);
  }
}
