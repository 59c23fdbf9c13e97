import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { boardFiles } from '../board/files/board-files.js';
import { copperOf } from '../board/files/copper.js';
import { isSolvedByOpenEms } from '../board/files/openems.js';
import { NO_LAUNCHES } from '../board/files/order.js';
import { inPlace, InputError, messageOf } from '../errors.js';
import { dimensionMm, dimensionName, isComplete } from '../design/board.js';
import { boardAsWritten } from '../design/file/board-file.js';
import { designedEntries, type Design } from '../design/design.js';
import { MAX_DESIGN_BYTES } from '../design/file/design-source.js';
import { laminateOf, type Laminate } from '../design/laminate.js';
import { couplingsByName } from '../design/matrices/matrix-text.js';
import { designWithBoard, layOutIn } from '../layout/drawn-design.js';
import { finished, type Layout, type Work } from '../layout/lay-out.js';
import { layoutAfterSweep } from '../layout/next-layout.js';
import { withDimensions } from '../layout/set-dimensions.js';
import { checkWritable, readBytes, writeWhole } from '../project/files.js';
import { isProject, Project } from '../project/project.js';
import { originOf } from '../sweep/capture.js';
import { MAX_SWEEP_BYTES } from '../sweep/parse-sweep.js';
import type { Sweep } from '../sweep/sweep.js';
import { fixed, formatHz } from '../sweep/units.js';
import { EXIT, raiseStatus } from './exit.js';
import { readInput, type SweepOptions } from './inputs.js';
import { print, printJson, remark, signed, table, warningLines } from './output.js';
import { designNamed, sweepInputOf } from './settings.js';

interface Options extends SweepOptions {
  readonly measured?: string;
  readonly dimensions?: string;
  readonly out?: string;
  readonly files?: string;
  readonly data: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

/** The project is only opened for a laminate that has a name. */
function knownLaminates({ board }: Design, folder: string): Laminate[] {
  if (!board?.substrate.name || !isProject(folder)) return [];
  const project = Project.read(folder);
  const { all } = project.laminates;
  project.close();
  return all;
}

/** Gives a line on what became of it. */
function keepLaminate({ board }: Layout, { name }: Design, folder: string): string {
  const laminate = laminateOf(board, name);
  if (!laminate) return 'Give the substrate a name to have its εr and etching kept for the next design.';
  const project = Project.open(folder);
  try {
    project.laminates.keep(laminate);
    project.save();
  } finally {
    project.close();
  }
  return `Kept in ${folder} for the next design on ${laminate.name}.`;
}

/** Null if the sweep cannot be trusted. */
function correction(design: Design, file: string, sweep: Sweep, options: Options): Work<Layout> | null {
  if (!isComplete(design.board))
    throw new InputError(
      '--measured needs the complete board that was measured: give the design that "gaptune layout --out" wrote',
    );
  const extraction = layoutAfterSweep(design, sweep, isSolvedByOpenEms(readBytes(file, MAX_SWEEP_BYTES)));
  if (!('trusted' in extraction)) return extraction;
  if (options.json)
    printJson({
      board: null,
      predictedReturnLossDb: null,
      predictedInsertionLossDb: null,
      warnings: extraction.warnings,
    });
  remark([`${file}: no correction, since the fit is not trusted`, ...warningLines(extraction.warnings)].join('\n'));
  return null;
}

export function run(name: string, options: Options): void {
  const { design: given, source } = designNamed(name);
  const { measured, dimensions, out, files, force = false } = options;
  const design =
    dimensions === undefined ? given : withDimensions(given, readBytes(dimensions, MAX_DESIGN_BYTES), dimensions);
  if (out !== undefined) checkWritable(out, force);
  const capture = measured === undefined ? null : readInput(measured, sweepInputOf([measured], options));
  const work = capture
    ? correction(design, measured!, capture.sweep, options)
    : layOutIn(source, design, knownLaminates(design, options.data));
  if (!work) return raiseStatus(EXIT.failed);
  const layout = finished(work, (doing) => process.stderr.isTTY && remark(doing));
  const { board, target, predictedReturnLossDb, predictedInsertionLossDb, secondPassbandHz, misses } = layout;
  const { widthMm, heightMm, launches } = copperOf(board, files !== undefined);
  const findings = layout.findings === undefined ? [] : [layout.findings];
  const warnings = [
    ...misses,
    ...layout.warnings,
    ...(files !== undefined && launches.length === 0 ? [NO_LAUNCHES] : []),
  ];

  const outputs: [path: string, content: string | Uint8Array][] =
    files === undefined
      ? []
      : Object.entries(boardFiles(board, design)).map(([file, text]) => [join(files, file), text]);
  const text = designWithBoard(source, design, layout);
  if (out !== undefined) outputs.push([out, text]);
  if (files !== undefined) {
    outputs.push([join(files, 'board.yaml'), text]);
    inPlace(files, () => {
      try {
        mkdirSync(files, { recursive: true });
      } catch (error) {
        throw new InputError(`the folder cannot be made: ${messageOf(error)}`);
      }
    });
  }
  for (const [path] of outputs) checkWritable(path, force);
  for (const [path, content] of outputs) writeWhole(path, content, force);
  if (layout.found && originOf(capture!) === 'real') findings.push(keepLaminate(layout, design, options.data));

  if (misses.length > 0) raiseStatus(EXIT.failed);
  if (options.json)
    return printJson({
      board: boardAsWritten(board),
      predictedReturnLossDb,
      predictedInsertionLossDb,
      secondPassbandHz,
      couplings: couplingsByName(target),
      found: layout.found ?? null,
      findings,
      warnings,
    });
  const before = measured !== undefined && isComplete(design.board) ? design.board : null;
  print(
    `${design.name}${board.revision ? `, revision ${board.revision}` : ''}: ${design.order} loops of ${board.sideMm} mm with a line of ${board.lineMm} mm, on ${fixed(widthMm, 0)} × ${fixed(heightMm, 0)} mm`,
    `  Predicted return loss: ${fixed(predictedReturnLossDb, 1)} dB${board.allowanceMm ? `, once each gap is ${board.allowanceMm} mm wider` : ''}; insertion loss: ${fixed(predictedInsertionLossDb, 1)} dB. The second passband is near ${formatHz(secondPassbandHz, 3)}.`,
    ...findings.map((text) => `  ${text}`),
    ...warningLines(warnings),
    ...table(
      designedEntries(design).map((entry) => [
        dimensionName(entry, design.order),
        `${fixed(dimensionMm(board, entry), 3)} mm`,
        before ? signed(dimensionMm(board, entry) - dimensionMm(before, entry), 3) : '',
      ]),
    ),
    ...outputs.map(([path]) => `Wrote ${path}`),
  );
}
