/** What the two ways of `tune` have in common. */
import type { DesignFile } from '../project/design-file.js';
import type { Project } from '../project/project.js';
import type { KnowledgeOptions } from './settings.js';

export interface TuneOptions extends KnowledgeOptions {
  readonly design: string;
  readonly solver?: string;
  readonly mover?: string;
  readonly instrument?: string;
  readonly record?: string;
  readonly data: string;
  readonly resume?: boolean;
  readonly serial?: string;
  readonly most?: number;
  readonly port?: number;
  readonly out?: string;
  readonly force?: boolean;
}

export interface Tuning {
  readonly designFile: DesignFile;
  readonly project: Project;
  readonly options: TuneOptions;
  readonly signal: AbortSignal;
}

export interface Tuned {
  readonly pass: boolean;
  readonly runs: number;
  readonly moves?: number;
  readonly settings: Readonly<Record<string, number>>;
  readonly returnLossDb: number | null;
  /** Why it stopped short of a pass. */
  readonly stopped: string | null;
  readonly summary: string;
}
