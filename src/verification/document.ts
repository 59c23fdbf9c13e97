/** A report's content, apart from its form. All its text is plain text. */
import type { Picture } from './picture.js';

/** A word that is stressed as good or bad, and what follows it. */
export interface Mark {
  readonly word: string;
  readonly isGood: boolean;
  readonly rest?: string | null;
}

export type Cell = string | Mark;

export type Block =
  | { readonly kind: 'title'; readonly text: string; readonly mark?: Mark }
  | { readonly kind: 'heading' | 'text'; readonly text: string }
  | { readonly kind: 'list'; readonly items: readonly string[] }
  /** Without a heading, each row's first cell is its own. */
  | { readonly kind: 'table'; readonly heading?: readonly string[]; readonly rows: readonly (readonly Cell[])[] }
  | { readonly kind: 'picture'; readonly picture: Picture };

export interface Document {
  readonly title: string;
  /** Each begins a new sheet. */
  readonly parts: readonly (readonly Block[])[];
}

export const INK = { good: '#146c2e', bad: '#b3261e', text: '#111', rule: '#ddd' };

/** Nothing, if the table or the list is empty. */
export function section(text: string, ...blocks: Block[]): Block[] {
  const isEmpty = (block: Block): boolean =>
    (block.kind === 'list' && block.items.length === 0) || (block.kind === 'table' && block.rows.length === 0);
  return blocks.length === 0 || isEmpty(blocks[0]) ? [] : [{ kind: 'heading', text }, ...blocks];
}
