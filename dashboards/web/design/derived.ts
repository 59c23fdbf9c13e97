/** What a layout chose follows what it came from, until the user sets it. The design's `derived` key lists it. */
import type { Edit, Path } from '../../../src/design/file/design-edits.js';

const PATHS = { couplings: ['couplings'], line: ['board', 'line'] };
type Derived = keyof typeof PATHS;
const DRAWING = ['loops', 'taps', 'side', 'feed'].map((key) => ['board', key]);
/** The keys that each was worked out from. */
const SOURCES = {
  couplings: [['synthesis'], ['bands']],
  line: [['synthesis'], ['bands'], ['board', 'substrate', 'permittivity'], ['board', 'substrate', 'height']],
};

const FOUND = ['board.substrate', 'board.substrate.permittivity', 'board.etch'];

const derivedIn = (given: unknown): Derived[] =>
  (Object.keys(PATHS) as Derived[]).filter((key) => Array.isArray(given) && given.includes(key));
const removal = (path: Path): Edit => [path, undefined];
const listing = (keys: readonly Derived[]): Edit => [['derived'], keys.length > 0 ? keys : undefined];

/** Takes out all that the last layout chose. `given` is the value of `derived`. */
export const withoutLayout = (given: unknown): Edit[] => [
  ...[...DRAWING, ...derivedIn(given).map((key) => PATHS[key])].map(removal),
  listing([]),
];

/** The edits, with what follows from them. */
export function withConsequences(given: unknown, edits: readonly Edit[]): Edit[] {
  const derived = derivedIn(given);
  const isEdited = (path: Path): boolean =>
    edits.some(([own]) => path.every((key, k) => own[k] === key || (k > 1 && k === own.length)));
  const kept = derived.filter((key) => !isEdited(PATHS[key]));
  const outdated = kept.filter((key) => SOURCES[key].some(isEdited));
  const left = kept.filter((key) => !outdated.includes(key));
  return [
    ...(outdated.length > 0 ? [...DRAWING, ...outdated.map((key) => PATHS[key])].map(removal) : []),
    ...(left.length < derived.length ? [listing(left)] : []),
    // A figure that the user sets is no longer one that a board has shown.
    ...(edits.some(([own]) => FOUND.includes(own.join('.'))) ? [removal(['board', 'nominal'])] : []),
    ...edits.map((edit) =>
      edit[0].join('.') === 'board.mask.thickness' && edit[1] === undefined ? removal(['board', 'mask']) : edit,
    ),
  ];
}
