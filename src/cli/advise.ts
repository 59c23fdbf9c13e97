import { InputError, quoted } from '../errors.js';
import type { Design } from '../filter/design.js';
import { Analysis, type Findings } from '../station/analysis.js';
import { nextBoardFiles } from '../layout/next-board-files.js';
import { checkWritable, writeWhole } from '../station/files.js';
import { Recorder } from '../station/recorder.js';
import { UnitLog } from '../station/unit-log.js';
import { originOf } from '../sweep/capture.js';
import { fixed, formatHz } from '../sweep/units.js';
import { adviceLine, type AdviceLine } from '../tuning/advice-line.js';
import { checkKnobNames, describeMadeMove, describeOptions } from '../tuning/changes.js';
import { NO_KNOWLEDGE, unplanned } from '../tuning/knowledge.js';
import { amended, type Amendment } from '../tuning/made-moves.js';
import type { Reading } from '../tuning/reading.js';
import { parseChanges } from './change-list.js';
import { EXIT, raiseStatus } from './exit.js';
import { orFailure, readInput } from './inputs.js';
import { print, printFailure, printJson, remark, table, warningLines } from './output.js';
import { designNamed, knowledgeOf, sweepInputOf, type KnowledgeOptions } from './settings.js';

interface Options extends KnowledgeOptions {
  readonly design: string;
  readonly record?: string;
  readonly applied?: string[];
  readonly correct?: string[];
  readonly takeBack?: string[];
  readonly reset?: string[];
  readonly best?: boolean;
  readonly serial?: string;
  readonly note?: string;
  readonly nextBoard?: string[];
  readonly force?: boolean;
}

function amendmentsOf({ correct = [], takeBack = [], reset = [] }: Options): Amendment[] {
  const numberOf = (text: string): number => {
    if (!/^\d+$/.test(text.trim())) throw new InputError(`${quoted(text)} is not the number of a move`);
    return Number(text);
  };
  return [
    ...correct
      .flatMap((text) => parseChanges(text, '--correct', 'the number of a move and its change, like 3=-0.1'))
      .map(({ knob, change }): Amendment => ({ type: 'correct', number: numberOf(knob), change })),
    ...takeBack.map((text): Amendment => ({ type: 'take back', number: numberOf(text) })),
    ...reset.map((knob): Amendment => ({ type: 'reset', knob })),
  ];
}

export async function run(file: string, options: Options): Promise<void> {
  const designFile = designNamed(options.design);
  const { design } = designFile;
  const { record, serial, note, nextBoard = [], json } = options;
  // All that can be refused is read before the recording is touched.
  const applied = (options.applied ?? []).flatMap((text) => parseChanges(text, '--applied'));
  const amendments = amendmentsOf(options);
  checkKnobNames(applied, design);
  if (record === undefined && (applied.length > 0 || serial !== undefined || note !== undefined))
    throw new InputError('--applied, --serial and --note need --record');
  if (record === undefined && amendments.length > 0)
    throw new InputError('--correct, --take-back and --reset need --record');
  for (const path of nextBoard) checkWritable(path, options.force ?? false);
  const input = sweepInputOf([file], options);
  const capture = orFailure(() => readInput(file, input));
  if ('error' in capture) return printFailure(file, capture.error, json);
  const withFlags = knowledgeOf(options, design);

  const recorder = record === undefined ? null : await Recorder.open(record, designFile);
  let findings: Findings;
  let asMade: Reading | undefined;
  try {
    const origin = originOf(capture);
    const unit = recorder?.past.index.current[origin];
    const goesOn = unit !== undefined && (serial === undefined || unit.serial === '' || unit.serial === serial);
    const past = recorder?.past.latestKnowledge(origin) ?? NO_KNOWLEDGE;
    const known = withFlags(goesOn ? past : { ...past, memory: null }, origin);
    const start = amendments.reduce(
      (each, amendment) => amended(each, amendment, design),
      options.best ? unplanned(known) : known,
    );
    recorder?.past.index.warnings.forEach(remark);
    if (applied.length > 0 && !start.memory)
      remark('The recording has no trusted sweep of this unit yet, so nothing is learnt from --applied.');
    const analysis = new Analysis(design);
    analysis.resume(start, options.best ? 'best' : 'fewest');
    const { result, knowledge } = analysis.analyse(capture.sweep, applied);
    [findings, asMade] = [result, (knowledge ?? start).memory?.first];
    const log = recorder && new UnitLog(recorder, origin, goesOn);
    if (serial !== undefined && serial !== unit?.serial) await log!.name(serial);
    await log?.sweep({ capture, applied, findings, knowledge: knowledge ?? start }, '', true);
    if (note !== undefined) await log!.note(note, '');
  } finally {
    await recorder?.close();
  }

  const line = adviceLine(findings.extraction, findings.advice);
  if (json) printJson({ file, ...line });
  else print(...describe(file, line, design));
  if (!line.trusted) return raiseStatus(EXIT.failed);
  if (nextBoard.length === 0) return;
  const { csv, yaml } = nextBoardFiles(designFile.source, design, asMade, line.nextBoard);
  for (const path of nextBoard) writeWhole(path, /\.csv$/i.test(path) ? csv : yaml, options.force);
}

function describe(file: string, line: AdviceLine, design: Design): string[] {
  if (!line.trusted) return [`${file}: no advice, since the fit is not trusted`, ...warningLines(line.warnings)];
  const { advice, options, made, overEtchMm, commonShiftHz } = line;
  return [
    `${file}: fitted return loss ${fixed(line.returnLossDb, 1)} dB${advice.length > 0 ? `; ${fixed(line.predictedReturnLossDb, 1)} dB predicted after these changes` : '; nothing is worth changing'}`,
    ...warningLines(line.warnings),
    ...table(
      advice.map(({ knob, action, reason, looksWorse }) => [
        knob,
        action,
        looksWorse ? `${reason}; looks worse until the next` : reason,
      ]),
    ),
    ...(options.length > 1 ? [`  ${describeOptions(options)}. For the best response, add --best.`] : []),
    ...(made.length > 0
      ? [
          '  Moves made:',
          ...table(made.map((move) => [String(move.number), move.knob, describeMadeMove(move, design)])),
        ]
      : []),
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
