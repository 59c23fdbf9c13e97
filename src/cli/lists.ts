/** Arguments as Windows hands them over. PowerShell turns `a,b` into `a b`, and no Windows shell expands a wildcard. */
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Numbers between commas or spaces. A number may have its unit after a space. */
export const numbersIn = (text: string): string[] => text.trim().split(/\s*,\s*|\s+(?=[-+−.\d])/);

const natural = new Intl.Collator('en', { numeric: true });

function matches(pattern: string): string[] {
  if (existsSync(pattern)) return [pattern];
  if (!/[*?]/.test(pattern)) return [];
  const wanted = basename(pattern);
  const source = wanted
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  // Analyzers write names in capitals, and Windows does not tell the two apart.
  const test = new RegExp(`^${source}$`, 'is');
  return matches(dirname(pattern)).flatMap((folder) => {
    try {
      const names = readdirSync(folder).filter(
        (name) => test.test(name) && name.startsWith('.') === wanted.startsWith('.'),
      );
      return names.sort(natural.compare).map((name) => join(folder, name));
    } catch {
      return [];
    }
  });
}

/** In natural order. A pattern that matches nothing stays, to be named as missing. */
export function withWildcardsExpanded(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const found = matches(path);
    return found.length > 0 ? found : path;
  });
}
