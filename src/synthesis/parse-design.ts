import { InputError } from '../errors.js';
import { buildDesign } from '../design/file/build-design.js';
import type { Design, Specification } from '../design/design.js';
import { DesignSource } from '../design/file/design-source.js';
import { synthesize, type Synthesis } from './synthesize.js';

/** Synthesizes, and points any fault at the file's `synthesis` key. */
export function synthesizeIn(source: DesignSource, specification: Specification): Synthesis {
  try {
    return synthesize(specification);
  } catch (error) {
    throw error instanceof InputError ? source.error(['synthesis'], error.message) : error;
  }
}

export function designFrom(source: DesignSource): Design {
  return buildDesign(source, (specification) => synthesizeIn(source, specification));
}

/** Reads a design in YAML or JSON, and synthesizes its target if it names no couplings. `file` is for messages. */
export function parseDesign(content: Uint8Array | string, file: string): Design {
  return designFrom(new DesignSource(content, file));
}
