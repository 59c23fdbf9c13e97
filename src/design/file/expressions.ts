/** Figures of a design that are worked out, such as "center + 1.5 bandwidth" or "2 * 31 mil". mathjs reads them. */
import type {
  ConstantNode,
  MathJsInstance,
  MathNode,
  MathType,
  OperatorNode,
  ParenthesisNode,
  SymbolNode,
} from 'mathjs';
import { InputError, messageOf } from '../../errors.js';
import { significant } from '../../sweep/units.js';
import type { Path } from './design-edits.js';
import { frequency } from './design-figures.js';
import { loadMathjs } from './mathjs.generated.js';

const MOST_LENGTH = 200;
const NAMES_A_KEY = /\b(cent(er|re)|bandwidth)\b/i;
/** A sign or an exponent is no operator, and nor is the stroke within a unit. */
const HAS_OPERATOR = /[*(]|\/\s*[\d(]|[\w)]\s+[-+]\s/;
/** These keys hold words. */
const WORDS = ['$schema', 'name', 'stray', 'tunes', 'unit', 'method', 'moves', 'channel'];
const OPERATIONS = ['add', 'subtract', 'multiply', 'divide', 'unaryMinus', 'unaryPlus'] as const;
/** A result is written in the one of these that suits it. */
const RESULT_UNITS = ['Hz', 'mm', 's'];

let loaded: MathJsInstance | undefined;

/** Only numbers, units, the two names and arithmetic. The tree is walked here, so that nothing else of mathjs can be reached. */
function valueOf(node: MathNode, math: MathJsInstance, hz: Readonly<Record<string, number | undefined>>): MathType {
  if (node.type === 'ParenthesisNode') return valueOf((node as ParenthesisNode).content, math, hz);
  if (node.type === 'ConstantNode' && typeof (node as ConstantNode).value === 'number')
    return (node as ConstantNode).value;
  if (node.type === 'SymbolNode') {
    const { name } = node as SymbolNode;
    if (!NAMES_A_KEY.test(name)) return math.unit(1, name);
    const value = hz[/^b/i.test(name) ? 'bandwidth' : 'center'];
    if (value === undefined) throw new InputError(`"${name}" is not known here`);
    return math.unit(value, 'Hz');
  }
  const { fn, args } = node as OperatorNode;
  const operation = node.type === 'OperatorNode' && OPERATIONS.find((name) => name === fn);
  if (!operation) throw new InputError('only + - * / and brackets are allowed');
  const values = args.map((each) => valueOf(each, math, hz));
  return Reflect.apply(Reflect.get(math, operation), undefined, values) as MathType;
}

function workedOut(text: string, hz: Readonly<Record<string, number | undefined>>): number | string {
  if (text.length > MOST_LENGTH) throw new InputError(`it is longer than ${MOST_LENGTH} characters`);
  const math = (loaded ??= loadMathjs() as MathJsInstance);
  const value = valueOf(math.parse(text.replaceAll('−', '-')), math, hz);
  const unit = math.isUnit(value) && RESULT_UNITS.find((name) => value.equalBase(math.unit(name)));
  const size = unit ? value.toNumber(unit) : value;
  if (typeof size !== 'number' || !Number.isFinite(size))
    throw new InputError('it gives no plain number, frequency, length or time');
  return unit ? `${significant(size, 14)} ${unit}` : size;
}

/** With `mayName` off, those that name the centre or the bandwidth are left for later. `refuse` makes the error for one that fails. */
export function withExpressions(
  plain: Record<string, unknown>,
  mayName: boolean,
  refuse: (path: Path, cause: string) => Error,
): Record<string, unknown> {
  const hz: Record<string, number | undefined> = {};
  const visit = (node: unknown, path: Path, above: readonly unknown[] = []): unknown => {
    // YAML lets a list hold itself.
    if (above.includes(node) || (WORDS.includes(String(path.at(-1))) && path.at(-2) !== 'knobs')) return node;
    if (Array.isArray(node)) return node.map((item, k) => visit(item, [...path, k], [...above, node]));
    if (node && typeof node === 'object')
      return Object.fromEntries(
        Object.entries(node).map(([key, item]) => [key, visit(item, [...path, key], [...above, node])]),
      );
    if (typeof node !== 'string' || !(NAMES_A_KEY.test(node) ? mayName : HAS_OPERATOR.test(node))) return node;
    try {
      return workedOut(node, hz);
    } catch (error) {
      throw refuse(path, `cannot be worked out: ${messageOf(error)}`);
    }
  };
  for (const key of ['center', 'bandwidth']) hz[key] = frequency.safeParse(visit(plain[key], [key])).data;
  return visit(plain, []) as Record<string, unknown>;
}
