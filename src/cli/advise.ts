import { basename } from 'node:path';
import { InputError, quoted } from '../errors.js';
import type { Design } from '../design/design.js';
import { isGrave } from '../diagnosis/fault.js';
import { nextBoardFiles } from '../layout/next-board-files.js';
import { checkWritable, writeWhole } from '../project/files.js';
import { Project } from '../project/project.js';
import { fileFacts, newKey } from '../project/stored-sweep.js';
import { Analysis } from '../station/analysis.js';
import { asMadeOf } from '../station/as-made.js';
import { likenessOf, sameness } from '../station/likeness.js';
import { Logbook } from '../station/logbook.js';
import { nameOf } from '../station/roster.js';
import type { Measurement, Unit } from '../station/unit.js';
import { originOf, type Capture } from '../sweep/capture.js';
import { fixed, formatHz } from '../sweep/units.js';
import { adviceLine, type AdviceLine } from '../tuning/advice-line.js';
import { checkKnobNames, describeMadeMove, describeOptions } from '../tuning/changes.js';
import { unplanned } from '../tuning/knowledge.js';
import { amended, type Amendment } from '../tuning/learn/amendments.js';
import { PLAINLY_OTHER } from '../tuning/same-filter.js';
import { parseChanges } from './change-list.js';
import { EXIT, raiseStatus } from './exit.js';
import { orFailure, readInput } from './inputs.js';
import { print, printFailure, printJson, remark, table, warningLines } from './output.js';
import { designNamed, leaveDesignCopy, openRecord, sweepInputOf, teach, type KnowledgeOptions } from './settings.js';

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
  readonly lot?: string;
  readonly operator?: string;
  readonly temperature?: number;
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

/**
 * The unit that a sweep is of, and what is made of the sweep. Nobody can be asked here. So a serial number or a reported
 * move is believed, and else the sweep is the last unit's unless it is plainly of another filter.
 */
function placed(
  logbook: Logbook,
  capture: Capture,
  serial: string | undefined,
  isReported: boolean,
  analyse: (unit: Unit) => Measurement,
): { unit: Unit; findings: Measurement } {
  const origin = originOf(capture);
  const last = logbook.latest((record) => record.origin === origin).at(0);
  const named = logbook.named(serial ?? '', origin);
  const isLast = serial === undefined || last?.serial === '';
  const record = named ?? (isLast && (isReported || logbook.hasDrawing(last?.arrived?.revision)) ? last : undefined);
  const unit = record ? logbook.open(record) : logbook.begin(origin);
  const { likeness, askedKnobs } = unit;
  const findings = analyse(unit);
  const seen = likenessOf(findings, logbook.design);
  const odds =
    likeness && seen.reading && !isReported
      ? sameness(logbook.design, likeness, seen, { asked: askedKnobs })
      : Infinity;
  if (odds < PLAINLY_OTHER && !named) {
    remark(
      `This is another filter than ${nameOf(unit)}, so it begins the next unit. If it is that unit, give its --serial or what was --applied.`,
    );
    const next = logbook.begin(origin);
    return { unit: next, findings: analyse(next) };
  }
  if (odds < (named ? PLAINLY_OTHER : 0))
    remark(
      `This sweep is taken for ${nameOf(unit)}, though it has changed more than its knobs explain. Another filter needs a --serial of its own.`,
    );
  return { unit, findings };
}

export function run(file: string, options: Options): void {
  const designFile = designNamed(options.design);
  const { design } = designFile;
  const { record, serial, note, lot, operator, temperature, nextBoard = [], json } = options;
  // All that can be refused is read before the recording is touched.
  const applied = (options.applied ?? []).flatMap((text) => parseChanges(text, '--applied'));
  const amendments = amendmentsOf(options);
  checkKnobNames(applied, design);
  if (record === undefined && (applied.length > 0 || serial !== undefined || note !== undefined))
    throw new InputError('--applied, --serial and --note need --record');
  if (record === undefined && [lot, operator, temperature].some((each) => each !== undefined))
    throw new InputError('--lot, --operator and --temperature need --record');
  if (record === undefined && amendments.length > 0)
    throw new InputError('--correct, --take-back and --reset need --record');
  for (const path of nextBoard) checkWritable(path, options.force ?? false);
  const input = sweepInputOf([file], options, design);
  const capture = orFailure(() => readInput(file, input));
  if ('error' in capture) return printFailure(file, capture.error, json);
  const project = record === undefined ? Project.inMemory() : openRecord(record, designFile);
  const logbook = new Logbook(project, designFile);
  teach(logbook, designFile, options, input.calibrations);
  const taken = {
    capture,
    calibrations: input.calibrations,
    capturedAtMs: Date.now(),
    file: fileFacts(basename(file), capture),
  };
  const analyse = (unit: Unit): Measurement => {
    const known = options.best ? unplanned(unit.knowledge) : unit.knowledge;
    const start = amendments.reduce((each, amendment) => amended(each, amendment, design), known);
    if (applied.length > 0 && !start.memory)
      remark('The recording has no trusted sweep of this unit yet, so nothing is learnt from --applied.');
    const analysis = new Analysis(design);
    analysis.resume(start, options.best ? 'best' : 'fewest');
    const { result, knowledge } = analysis.analyse(capture.sweep, applied);
    unit.knowledge = knowledge ?? start;
    return { ...taken, ...result };
  };
  const { unit, findings } = placed(logbook, capture, serial, applied.length + amendments.length > 0, analyse);
  const label = {
    serial: serial ?? unit.label.serial,
    lot: lot ?? unit.label.lot,
    operator: operator ?? unit.label.operator,
  };
  if (JSON.stringify(label) !== JSON.stringify(unit.label)) logbook.relabel(unit, label);
  logbook.addSweep(unit, findings, { mounting: newKey(), applied, isAskedFor: true, temperatureC: temperature });
  if (note !== undefined) logbook.add(unit, { type: 'note', text: note });
  project.save();
  if (record !== undefined) leaveDesignCopy(project, designFile);
  for (const text of [...project.damage, ...logbook.recordOf(unit).damage]) remark(text);
  const { fault } = asMadeOf(logbook, logbook.recordOf(unit));
  project.close();

  const line = adviceLine(findings.extraction, findings.advice, findings.verdict);
  if (json) printJson({ file, ...line });
  else print(...describe(file, line, design));
  if (!line.trusted || line.faults.some(isGrave)) return raiseStatus(EXIT.failed);
  if (nextBoard.length === 0) return;
  if (fault !== null) throw new InputError(fault);
  const { csv, yaml } = nextBoardFiles(designFile.source, design, unit.knowledge.memory?.first, line.nextBoard);
  for (const path of nextBoard) writeWhole(path, /\.csv$/i.test(path) ? csv : yaml, options.force);
}

function describe(file: string, line: AdviceLine, design: Design): string[] {
  if (line.faults.some(isGrave))
    return [`${file}: no advice, since there is a fault to mend first`, ...warningLines(line.warnings)];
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
