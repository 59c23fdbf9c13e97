import { InputError, quoted } from '../errors.js';
import { Analysis, NO_KNOWLEDGE, type Findings } from '../station/analysis.js';
import type { DesignFile } from '../station/design-file.js';
import { checkWritable, writeWhole } from '../station/files.js';
import { Recorder } from '../station/recorder.js';
import { parseDecimal } from '../sweep/text.js';
import { formatHz } from '../sweep/units.js';
import { adviceLine, type AdviceLine } from '../tuning/advice-line.js';
import { checkKnobNames, type Change } from '../tuning/knobs.js';
import { nextBoardCsv, nextBoardDesign } from '../tuning/next-board.js';
import { EXIT, raiseStatus } from './exit.js';
import { orFailure, readInput } from './inputs.js';
import { fixed, print, printFailure, printJson, remark, table, warningLines } from './output.js';
import { designNamed, knowledgeOf, sweepInputOf, type KnowledgeOptions } from './settings.js';

interface Options extends KnowledgeOptions {
  readonly design: string;
  readonly record?: string;
  readonly applied?: string[];
  readonly serial?: string;
  readonly note?: string;
  readonly nextBoard?: string[];
  readonly force?: boolean;
}

function parseApplied(text: string): Change[] {
  return text
    .split(',')
    .filter((part) => part.trim())
    .map((part) => {
      const [knob, amount = '', ...rest] = part.split('=').map((word) => word.trim());
      const change = parseDecimal(amount);
      if (rest.length > 0 || !(Math.abs(change) < 1e9))
        throw new InputError(
          `--applied: ${quoted(part)} is not a knob and a number, like g2=-0.1; write decimals with a point`,
        );
      return { knob, change };
    });
}

export async function run(file: string, options: Options): Promise<void> {
  const designFile = designNamed(options.design);
  const { design } = designFile;
  const { record, serial, note, nextBoard = [], json } = options;
  // All that can be refused is read before the recording is touched.
  const applied = (options.applied ?? []).flatMap(parseApplied);
  checkKnobNames(applied, design);
  if (record === undefined && (applied.length > 0 || serial !== undefined || note !== undefined))
    throw new InputError('--applied, --serial and --note need --record');
  for (const path of nextBoard) checkWritable(path, options.force ?? false);
  const input = sweepInputOf([file], options);
  const capture = orFailure(() => readInput(file, input));
  if ('error' in capture) return printFailure(file, capture.error, json);
  const withFlags = knowledgeOf(options, design);

  const recorder = record === undefined ? null : await Recorder.open(record, designFile);
  let findings: Findings;
  try {
    const unit = recorder?.past.units.at(-1);
    const isNew = serial !== undefined && unit!.serial !== '' && unit!.serial !== serial;
    const past = recorder?.past.latestKnowledge() ?? NO_KNOWLEDGE;
    const knowledge = withFlags(isNew ? { ...past, memory: null } : past);
    recorder?.past.warnings.forEach(remark);
    if (applied.length > 0 && !knowledge.memory)
      remark('The recording has no trusted sweep of this unit yet, so nothing is learnt from --applied.');
    const analysis = new Analysis(design);
    analysis.resume(knowledge);
    findings = analysis.analyse(capture.sweep, applied);
    const time = new Date().toISOString();
    if (serial !== undefined && serial !== unit!.serial) await recorder!.add({ type: 'unit', time, serial, isNew });
    await recorder?.addSweep(capture, applied, findings, findings.knowledge!);
    if (note !== undefined) await recorder!.add({ type: 'note', time, text: note });
  } finally {
    await recorder?.close();
  }

  const line = adviceLine(findings.extraction, findings.advice);
  if (json) printJson({ file, ...line });
  else print(...describe(file, line));
  if (!line.trusted) return raiseStatus(EXIT.failed);
  for (const path of nextBoard) writeNextBoard(path, line, designFile, options.force);
}

function writeNextBoard(
  path: string,
  { nextBoard }: AdviceLine,
  { design, source }: DesignFile,
  force?: boolean,
): void {
  if (nextBoard.length === 0)
    throw new InputError('--next-board needs knobs with curves, and a first sweep that only one matrix fits');
  writeWhole(path, /\.csv$/i.test(path) ? nextBoardCsv(nextBoard) : nextBoardDesign(source, design, nextBoard), force);
}

function describe(file: string, line: AdviceLine): string[] {
  if (!line.trusted) return [`${file}: no advice, since the fit is not trusted`, ...warningLines(line.warnings)];
  const { advice, overEtchMm, commonShiftHz } = line;
  return [
    `${file}: return loss ${fixed(line.returnLossDb, 1)} dB${advice.length > 0 ? `; ${fixed(line.predictedReturnLossDb, 1)} dB predicted after these changes` : '; nothing is worth changing'}`,
    ...warningLines(line.warnings),
    ...table(advice.map(({ knob, action, reason }) => [knob, action, reason])),
    ...(overEtchMm
      ? [`  The whole board is ${overEtchMm > 0 ? 'over' : 'under'}-etched by ${Math.abs(overEtchMm)} mm per edge.`]
      : []),
    ...(commonShiftHz
      ? [
          `  As made, all resonators were ${formatHz(Math.abs(commonShiftHz), 2)} ${commonShiftHz > 0 ? 'high' : 'low'}${overEtchMm ? ' beyond that' : ''}.`,
        ]
      : []),
  ];
}
