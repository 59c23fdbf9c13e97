/** Changes to a design file that keep its comments and all its other keys. */
import { isMap, visit, type Document } from 'yaml';
import { InputError } from '../../errors.js';

export type Path = readonly PropertyKey[];
/** Undefined takes the key out. */
export type Edit = readonly [Path, unknown];

/** A fault that a form can show beside its field. */
export class DesignError extends InputError {
  constructor(
    message: string,
    readonly path: Path,
    readonly reason: string,
  ) {
    super(message);
  }
}

export function editedText(original: Document, edits: readonly Edit[]): string {
  const document = original.clone();
  for (const [path, value] of edits) {
    if (value === undefined) {
      if (document.hasIn(path)) document.deleteIn(path);
      continue;
    }
    const node = document.createNode(value);
    visit(node, {
      Seq: (_, list) => void (list.flow = !list.items.some(isMap)),
      Map: (_, map, above) => void (map.flow = above.length > 0 || path.length > 1),
    });
    document.setIn(path, node);
  }
  if (isMap(document.contents)) document.contents.flow = false;
  return document.toString({ lineWidth: 120, flowCollectionPadding: false });
}
