/** HTML or SVG in which every piece of text has been escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

type Piece = Markup | string | number | null | undefined | false | readonly Piece[];

function render(piece: Piece): string {
  if (piece instanceof Markup) return piece.text;
  if (typeof piece === 'object' && piece) return piece.map(render).join('');
  return piece === 0 || piece ? String(piece).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`) : '';
}

/** A template whose values stay text, unless they are Markup themselves. */
export function markup(literals: TemplateStringsArray, ...pieces: Piece[]): Markup {
  return new Markup(literals.map((literal, k) => literal + render(pieces[k])).join(''));
}
