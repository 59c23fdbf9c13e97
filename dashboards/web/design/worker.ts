/** Synthesis, layout and a start from a sweep take a while, so they run here, with the same code as the commands. */
import { boardFiles } from '../../../src/board/files/board-files.js';
import { copperOf } from '../../../src/board/files/copper.js';
import { NO_LAUNCHES } from '../../../src/board/files/order.js';
import { messageOf } from '../../../src/errors.js';
import type { CouplingMatrix } from '../../../src/circuit/coupling-matrix.js';
import type { Design } from '../../../src/design/design.js';
import { DesignError } from '../../../src/design/file/design-edits.js';
import { DesignSource } from '../../../src/design/file/design-source.js';
import type { Laminate } from '../../../src/design/laminate.js';
import { identify, judgement, type Identified } from '../../../src/identification/identify.js';
import { OrderNeeded } from '../../../src/identification/rough-band.js';
import { designWithBoard, layOutIn } from '../../../src/layout/drawn-design.js';
import { finished, type Layout } from '../../../src/layout/lay-out.js';
import { nextLayout } from '../../../src/layout/next-layout.js';
import { predictedSweep } from '../../../src/layout/prediction.js';
import { parseSweep } from '../../../src/sweep/parse-sweep.js';
import type { Sweep } from '../../../src/sweep/sweep.js';
import { analyse } from '../../../src/synthesis/analyse.js';
import { bandTable, type BandFigures } from '../../../src/synthesis/band-table.js';
import type { Offer } from '../../../src/synthesis/mask/meet-mask.js';
import { designFrom, synthesizeIn } from '../../../src/synthesis/parse-design.js';
import type { Reading } from '../../../src/tuning/reading.js';
import type { LimitResult } from '../../../src/verification/limit-result.js';
import { targetResults } from '../../../src/verification/target-results.js';

export interface Fault {
  /** The design's key, if it has one. */
  readonly path: readonly string[];
  readonly reason: string;
  readonly needsOrder?: boolean;
}

export type Message = { doing: string } | { result: unknown } | { fault: Fault };

export interface Checked {
  readonly design: Design;
  readonly bands: BandFigures[];
  /** The target's, in Ω. */
  readonly zeros: [number, number][];
  /** Those of the specification's topology. */
  readonly solutions: CouplingMatrix[];
  /** The target against the design's limits. */
  readonly results: LimitResult[];
  /** For a mask. */
  readonly offers?: readonly Offer[];
}

export type Drawn = Layout & {
  readonly text: string;
  readonly files: Record<string, string | Uint8Array>;
  readonly sweep: Sweep;
};

const MOST_SOLUTIONS = 24;
const tell = (message: Message): void => postMessage(message);

function opened(text: string): { source: DesignSource; design: Design } {
  const source = new DesignSource(text, 'The design');
  return { source, design: designFrom(source) };
}

function drawn(source: DesignSource, design: Design, layout: Layout): Drawn {
  const text = designWithBoard(source, design, layout);
  const files = { ...boardFiles(layout.board, design), 'board.yaml': text };
  const warnings = [
    ...layout.misses,
    ...layout.warnings,
    ...(copperOf(layout.board).launches.length > 0 ? [] : [NO_LAUNCHES]),
  ];
  return { ...layout, warnings, text, files, sweep: predictedSweep(layout.board, design) };
}

const JOBS = {
  check(text: string): Checked {
    const { source, design } = opened(text);
    const synthesis = design.specification && synthesizeIn(source, design.specification);
    return {
      design,
      bands: bandTable(design.target, design),
      zeros: (synthesis ?? analyse(design.target, design.nodes)).zeros,
      solutions: synthesis ? [synthesis.matrix, ...synthesis.alternatives].slice(0, MOST_SOLUTIONS) : [],
      results: targetResults(design),
      offers: synthesis?.offers,
    };
  },
  layOut(text: string, known: readonly Laminate[]): Drawn {
    const { source, design } = opened(text);
    return drawn(
      source,
      design,
      finished(layOutIn(source, design, known), (doing) => tell({ doing })),
    );
  },
  nextBoard(text: string, design: Design, asMade: Reading): Drawn {
    return drawn(
      new DesignSource(text, 'The design'),
      design,
      finished(nextLayout(design, asMade), (doing) => tell({ doing })),
    );
  },
  identify(bytes: Uint8Array, file: string, order?: number): Identified & { sweep: Sweep } {
    const sweep = parseSweep(bytes, file, 'all');
    return { ...identify(sweep, file.replace(/\.\w+$/, '').slice(0, 100), order), sweep };
  },
  judge: (sweep: Sweep, text: string): ReturnType<typeof judgement> & { text: string } => ({
    ...judgement(sweep, opened(text).design),
    text,
  }),
};

export type Jobs = typeof JOBS;

onmessage = ({ data: [name, ...given] }: MessageEvent<[keyof Jobs, ...never[]]>): void => {
  try {
    tell({ result: (JOBS[name] as (...all: never[]) => unknown)(...given) });
  } catch (error) {
    const [path, reason] =
      error instanceof DesignError ? [error.path.map(String), error.reason] : [[], messageOf(error)];
    tell({ fault: { path, reason, needsOrder: error instanceof OrderNeeded } });
  }
};
