/** Synthesis can take a moment, so the design view's runs here, with the same code and messages as the station's. */
import { messageOf } from '../../../src/errors.js';
import type { Design } from '../../../src/filter/design.js';
import { bandTable, type BandFigures } from '../../../src/synthesis/band-table.js';
import { parseDesign } from '../../../src/synthesis/parse-design.js';
import { synthesize } from '../../../src/synthesis/synthesize.js';

export type Answer =
  { zeros: number[] } | { text: string; design: Design; bands: BandFigures[] } | { text: string; error: string };

/** Given a design, it finds that design's zeros. Given text, it makes the design. */
function answer(question: Design | string): Answer {
  if (typeof question !== 'string')
    return {
      zeros: question.specification
        ? synthesize(question.specification).zeros.flatMap(([re, im]) => (im === 0 ? [re] : []))
        : [],
    };
  try {
    const design = parseDesign(question, 'design');
    return { text: question, design, bands: bandTable(design.target, design) };
  } catch (error) {
    return { text: question, error: messageOf(error).replace(/^design, line \d+: (synthesis[.:] ?)?/, '') };
  }
}

onmessage = ({ data }: MessageEvent<Design | string>): void => postMessage(answer(data));
