import { availableParallelism } from 'node:os';
import { atCentre, type Extraction } from '../extraction/extraction.js';
import type { Account } from '../extraction/search/search.js';
import { entryName } from '../circuit/coupling-matrix.js';
import { nodesOf } from '../circuit/wiring.js';
import type { Design } from '../design/design.js';
import { deviation, deviationSize, deviationUnit, unadvisedWord } from '../design/deviation.js';
import { range } from '../numeric/arrays.js';
import { Remote } from '../station/worker-calls.js';
import { fixed, significant } from '../sweep/units.js';
import { EXIT, raiseStatus } from './exit.js';
import { FileExtractor, type ExtractJob } from './extract-worker.js';
import type { SweepOptions } from './inputs.js';
import { print, printFailure, printJson, ProgressBar, signed, table, warningLines } from './output.js';
import { designNamed, sweepInputOf } from './settings.js';

/** A thread takes a while to start, so each needs a few files to pay. */
const FILES_PER_THREAD = 4;
const MOST_THREADS = 8;
/** In a shorter batch, a core is better left to the compiler, which each new thread keeps busy. */
const LONG_BATCH = 100;

type Outcome = ReturnType<FileExtractor['extract']>;

export async function run(
  files: string[],
  options: SweepOptions & { design: string; track?: boolean; explain?: boolean },
): Promise<void> {
  const { design } = designNamed(options.design);
  const job = {
    design,
    input: sweepInputOf(files, options, design),
    track: options.track ?? false,
    explain: options.explain ?? false,
  };
  const bar = new ProgressBar(files.length);
  const report = (k: number, outcome: Outcome): void =>
    bar.around(k + 1, () => {
      if ('error' in outcome) return printFailure(files[k], outcome.error, options.json);
      if (!outcome.trusted) raiseStatus(EXIT.failed);
      if (options.json)
        printJson({ file: files[k], nodes: nodesOf(design).map(({ name }) => name), ...atCentre(outcome, design) });
      else print(...describe(files[k], outcome, design), ...(outcome.search ? explanation(outcome.search) : []));
    });
  const cores = availableParallelism() - Number(files.length < LONG_BATCH);
  const threads = job.track ? 1 : Math.min(cores, MOST_THREADS, Math.floor(files.length / FILES_PER_THREAD));
  if (threads > 1) return inThreads(files, job, threads, report);
  const extractor = new FileExtractor(job);
  files.forEach((file, k) => report(k, extractor.extract(file)));
}

/** Each thread takes the next file that is free. The results are reported in the files' order. */
async function inThreads(
  files: readonly string[],
  job: ExtractJob,
  threads: number,
  report: (k: number, outcome: Outcome) => void,
): Promise<void> {
  const workers = range(0, threads).map(
    () => new Remote<FileExtractor>(new URL('./extract-worker.js', import.meta.url), job),
  );
  const done = new Map<number, Outcome>();
  let [taken, reported] = [0, 0];
  const work = async (worker: Remote<FileExtractor>): Promise<void> => {
    for (let k; (k = taken++) < files.length;) {
      done.set(k, await worker.call('extract', files[k]));
      for (; done.has(reported); done.delete(reported++)) report(reported, done.get(reported)!);
    }
  };
  await Promise.all(workers.map(work)).finally(() => Promise.all(workers.map((worker) => worker.close())));
}

function describe(file: string, extraction: Extraction, design: Design): string[] {
  const { trusted, matrix, sigma, unloadedQ, fitRms, solutions, warnings } = extraction;
  const heading = [
    `${file}: ${trusted ? 'trusted' : 'NOT TRUSTED'}${matrix ? `; fit ${fitRms.toPrecision(2)} rms; ${solutions} ${solutions === 1 ? 'solution' : 'solutions'}` : ''}`,
    ...warningLines(warnings),
  ];
  if (!matrix || !trusted) return heading;
  const rows = design.entries.map((entry, k) => {
    const [value, target, spread] = [matrix, design.target, sigma].map((each) => each[entry[0]][entry[1]]);
    const off =
      k < design.designed
        ? `${signed(deviation(design, entry, value, target))} ± ${significant(deviationSize(design, entry, spread), 2)} ${deviationUnit(entry)}`
        : unadvisedWord(design, entry);
    return [
      entryName(entry, design),
      signed(value, 4),
      significant(spread, 2),
      signed(target, 4),
      off,
      k < design.order ? fixed(unloadedQ[k], 0) : '',
    ];
  });
  return [...heading, ...table([['entry', 'measured', 'sigma', 'target', 'off by', 'Q'], ...rows])];
}

function explanation({ tried, stop }: Account): string[] {
  if (tried.length === 0) return [`There was no search: ${stop}.`];
  const rows = tried.map(({ proposal, starts, rms, won }) => [
    proposal,
    String(starts),
    rms?.toPrecision(3) ?? '',
    won ? 'a new answer' : '',
  ]);
  return [...table([['tried', 'starts', 'best rms', 'gave'], ...rows]), `The search stopped because ${stop}.`];
}
