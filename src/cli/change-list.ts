import { InputError, quoted } from '../errors.js';
import { parseDecimal } from '../sweep/text.js';
import type { Change } from '../tuning/changes.js';

/** `what` is what stands before each "=", with an example. PowerShell turns the commas between them into spaces. */
export function parseChanges(text: string, flag: string, what = 'a knob and a number, like g2=-0.1'): Change[] {
  return text
    .split(/,|(?<==\s*[^\s=,]+)\s+/)
    .filter((part) => part.trim())
    .map((part) => {
      const [knob, amount = '', ...rest] = part.split('=').map((word) => word.trim());
      const change = parseDecimal(amount);
      if (rest.length > 0 || !(Math.abs(change) < 1e9))
        throw new InputError(`${flag}: ${quoted(part)} is not ${what}; write decimals with a point`);
      return { knob, change };
    });
}
