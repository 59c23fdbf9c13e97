import { FieldModel } from '../board/field-model.js';
import { conditionsOf } from '../board/validity.js';
import { isComplete } from '../design/board.js';
import { entryName } from '../circuit/coupling-matrix.js';
import { omegaAt } from '../circuit/frequency-map.js';
import { localCurve } from '../design/knobs.js';
import { slopeMatrix, wholeMatrix } from '../circuit/parasitics.js';
import { predictedSweep } from '../layout/prediction.js';
import { mean } from '../numeric/arrays.js';
import { decibels } from '../numeric/complex-vector.js';
import { checkWritable, writeWhole } from '../project/files.js';
import { formatTouchstone } from '../sweep/touchstone.js';
import { fixed, formatHz } from '../sweep/units.js';
import { print, printJson, signed, table } from './output.js';
import { designNamed } from './settings.js';

export function run(
  name: string,
  { out, force = false, json }: { out?: string; force?: boolean; json?: boolean },
): void {
  if (out !== undefined) checkWritable(out, force);
  const { design, source } = designNamed(name);
  const { board, asDrawn, entries, order } = design;
  if (!isComplete(board) || !asDrawn)
    throw source.error(
      ['board'],
      'predict needs a complete board; "gaptune layout --out" writes a design that has one',
    );
  const model = new FieldModel(board, design.centerHz);
  const sweep = predictedSweep(board, design, model);
  if (out !== undefined)
    writeWhole(out, formatTouchstone(sweep, [`The field model's prediction for ${design.name}`]), force);

  const isInBand = (k: number): boolean => {
    const omega = omegaAt(design, sweep.frequencyHz[k]);
    return design.bands.some(([low, high]) => omega >= low && omega <= high);
  };
  const { values, parasitics } = asDrawn;
  const result = {
    returnLossDb: -Math.max(
      ...[sweep.s.S11, sweep.s.S22].flatMap((trace) => [...decibels(trace)].filter((_, k) => isInBand(k))),
    ),
    secondPassbandHz: model.resonanceHz(mean(board.loops.map(({ gapMm }) => gapMm)), true),
    unloadedQ: conditionsOf(board, design).unloadedQ,
    matrix: wholeMatrix(design, values, parasitics),
    slopes: slopeMatrix(design, values, parasitics),
    effects: Object.fromEntries(
      design.knobs.flatMap((knob) => {
        const curve = knob.pulls && localCurve(design, knob, knob.drawnEntry!);
        const perMm = curve ? (curve.effectOf(1e-3) - curve.effectOf(-1e-3)) / 2e-3 : 0;
        const moved = knob.pulls?.flatMap((pull, row) =>
          pull ? [[entryName(entries[row], { order }), pull * perMm] as const] : [],
        );
        return moved ? [[knob.name, Object.fromEntries(moved)] as const] : [];
      }),
    ),
    warnings: design.warnings,
  };
  if (json) return printJson(result);
  print(
    `${design.name}: predicted return loss ${fixed(result.returnLossDb, 1)} dB; the second passband is near ${formatHz(result.secondPassbandHz, 3)}`,
    ...table([
      ['entry', 'drawn', 'target'],
      ...entries.map(([i, j], row) => [
        entryName([i, j], { order }),
        signed(values[row], 3),
        signed(design.target[i][j], 3),
      ]),
    ]),
    ...(out === undefined ? [] : [`Wrote ${out}`]),
  );
}
