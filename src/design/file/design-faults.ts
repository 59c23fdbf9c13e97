/** What is wrong with a design's shape, in words: what was found, and what was expected. */
import type { Path } from './design-edits.js';
import type { z } from 'zod';
import { quoted } from '../../errors.js';
import { minBy } from '../../numeric/arrays.js';
import { designKeys } from './design-schema.js';

type Issue = z.core.$ZodIssue;

const KINDS: Record<string, string> = {
  array: 'a list, like [a, b]',
  tuple: 'a list, like [a, b]',
  object: 'a set of keys',
  record: 'a set of keys',
  string: 'text',
  boolean: 'true or false',
  int: 'a whole number',
};

/** Words for the issues that the schema has none for. */
export function expectation(issue: z.core.$ZodRawIssue): string {
  const bound = (words: string, limit: unknown): string =>
    issue.origin === 'array'
      ? `must have ${words} ${String(limit)} items`
      : issue.origin === 'string'
        ? `must have ${words} ${String(limit)} characters`
        : `must be ${words} ${String(limit)}`;
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${KINDS[issue.expected] ?? 'a number'}`;
    case 'invalid_value':
      return `must be ${issue.values.map(String).join(' or ')}`;
    case 'too_small':
      return bound(issue.inclusive === false ? 'above' : 'at least', issue.minimum);
    case 'too_big':
      return bound('at most', issue.maximum);
    case 'invalid_union':
      return [...new Set(issue.errors.map(([first]) => first.message))]
        .join(', or ')
        .replaceAll(', or must be', ', or');
    default:
      return 'is not allowed here';
  }
}

function found(input: unknown): string {
  if (Array.isArray(input)) return `a list of ${input.length}`;
  return typeof input === 'string'
    ? quoted(input)
    : typeof input === 'object'
      ? 'a set of keys'
      : JSON.stringify(input);
}

export function firstFault(issues: readonly Issue[], plain: unknown, above: Path = []): { path: Path; cause: string } {
  // A misspelt key also makes the right one missing; the misspelling is the cause.
  const issue =
    issues.find(({ path }) => path[0] === 'format') ??
    issues.find(({ code }) => code === 'unrecognized_keys') ??
    issues[0];
  const path = [...above, ...issue.path];
  if (issue.code === 'unrecognized_keys') return { path: [...path, issue.keys[0]], cause: unknownKey(issue.keys[0]) };
  const isOfAnotherKind = ([first]: readonly Issue[]): boolean =>
    first.path.length === 0 && ['invalid_type', 'invalid_value', 'invalid_union'].includes(first.code);
  const nearest = issue.code === 'invalid_union' && issue.errors.find((branch) => !isOfAnotherKind(branch));
  if (nearest) return firstFault(nearest, plain, path);
  const input = path.reduce((node, key) => (node as Record<PropertyKey, unknown> | undefined)?.[key], plain);
  if (input === undefined || input === null)
    return { path, cause: `this key ${input === null ? 'has no value' : 'is missing'}; it ${issue.message}` };
  return {
    path,
    cause: `found ${found(input)}, ${issue.message.startsWith('must') ? 'but it' : 'which'} ${issue.message}`,
  };
}

function unknownKey(key: string): string {
  if (/^\d+$/.test(key)) return 'unknown key; within { } a comma ends a value, so write decimals with a point';
  const differences = (word: string): number => editDistance(word.toLowerCase(), key.slice(0, 40).toLowerCase());
  const nearest = minBy([...designKeys()], differences);
  if (differences(nearest) === 0) return 'this key does not belong here, or is given twice';
  return differences(nearest) <= 2
    ? `unknown key; did you mean ${quoted(nearest)}?`
    : 'unknown key; docs/design-file.md lists them';
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}
