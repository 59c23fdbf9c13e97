import type { JSX } from 'preact';
import { formatHz } from '../../../src/sweep/units.js';
import { useLayoutEffect } from 'preact/hooks';
import { changedDimensions } from '../../../src/board/redraw.js';
import { isComplete, makeOf, type Board } from '../../../src/design/board.js';
import type { Reading } from '../../../src/tuning/reading.js';
import { fetchExport, send, type Live } from '../connection.js';
import { DrawnFiles } from '../design/board-view.js';
import { Action, JobState } from '../design/fields.js';
import { Job } from '../design/jobs.js';
import { Card, Download, fixed, sentence, signed, Table } from '../controls.js';
import { DrawingChange } from './drawing-change.js';

const correcting = new Job('nextBoard');

/** For a design with a board: the whole drawing, corrected by the field model from the unit's first sweep. */
function NextDrawing({
  live: { design, designText, revision, state },
  board,
}: {
  live: Live;
  board: Board;
}): JSX.Element {
  const { result, doing } = correcting.use();
  useLayoutEffect(() => () => correcting.clear(), [revision, state.unit]);
  const correct = async (): Promise<void> => {
    const response = await fetchExport('as-made.json');
    if (response) await correcting.run(designText, design, (await response.json()) as Reading);
  };
  const rows =
    result &&
    changedDimensions(design, board, result.board).map(({ name, drawnMm, nextMm }) => [
      name,
      fixed(drawnMm, 3),
      signed(nextMm - drawnMm, 3),
      <b>{fixed(nextMm, 3)} mm</b>,
    ]);
  return (
    <Card title="The next board’s drawing">
      <p>
        It makes up for all that {state.asMade.sweep} showed, so it is right if the next board is made just as this one
        was.
      </p>
      <div class="row">
        <Action class="primary" disabled={doing !== null} act={correct}>
          Correct the drawing
        </Action>
      </div>
      <JobState job={correcting} />
      {result && <DrawnFiles drawn={result} />}
      {result?.found && board.substrate.name && (
        <div class="row">
          <Action act={() => send({ type: 'laminate', ...makeOf(result.board) })}>
            {`Keep this for the next design on ${board.substrate.name}`}
          </Action>
        </div>
      )}
      {result && <DrawingChange before={board} next={result.board} />}
      {rows && <Table label="Dimensions" heading={['Dimension', 'Drawn', 'Change', 'Draw next']} rows={rows} />}
    </Card>
  );
}

export function NextBoardView({ live }: { live: Live }): JSX.Element {
  const { outlook, asMade } = live.state;
  const { board } = live.design;
  if (!outlook || asMade.fault !== null)
    return (
      <Card title="Next board">
        <p>{outlook ? sentence(asMade.fault!) : 'This needs a trusted fit of a board of this drawing.'}</p>
      </Card>
    );
  const { nextBoard, overEtchMm, commonShiftHz, reachableReturnLossDb, canMeetLimits } = outlook;
  const rows = nextBoard.map(({ knob, unit, drawn, boardWide, local, next, outsideRange }) => [
    knob,
    fixed(drawn, 3),
    signed(boardWide, 3),
    signed(local, 3),
    <b>
      {fixed(next, 3)} {unit}
      {outsideRange && ', outside its range'}
    </b>,
  ]);
  return (
    <>
      {isComplete(board) ? (
        <NextDrawing live={live} board={board} />
      ) : (
        <Card title="The next board’s dimensions">
          {rows.length > 0 ? (
            <Table
              label="Dimensions"
              heading={['Knob', 'Drawn', 'Board-wide error', 'Local error', 'Draw next']}
              rows={rows}
            />
          ) : (
            <p>This needs knobs with curves, and a first sweep that only one matrix fits.</p>
          )}
        </Card>
      )}
      <Card title="This board, as it was made">
        <p data-testid="as-made">From {asMade.sweep}.</p>
        <p>
          {overEtchMm ? (
            <>
              It is {overEtchMm > 0 ? 'over' : 'under'}-etched by <b>{fixed(Math.abs(overEtchMm), 3)} mm</b> per edge.
            </>
          ) : (
            'No etching error can be told. That takes three or more spacings in mm that agree.'
          )}
        </p>
        <p>
          {commonShiftHz ? (
            <>
              Beyond any etching, all resonators are{' '}
              <b>
                {formatHz(Math.abs(commonShiftHz), 2)} {commonShiftHz > 0 ? 'high' : 'low'}
              </b>
              , as from the substrate.
            </>
          ) : (
            'No shift of all resonators can be told.'
          )}
        </p>
        {reachableReturnLossDb !== null && (
          <p>
            Its knobs can reach a predicted return loss of <b>{fixed(reachableReturnLossDb, 1)} dB</b>, which{' '}
            {canMeetLimits ? 'meets' : 'misses'} the specification.
          </p>
        )}
        {rows.length > 0 && (
          <p>
            “Draw next” corrects both errors. One board cannot tell whether a local error will repeat: if it is chance,
            correct the board-wide one alone.
          </p>
        )}
        {rows.length > 0 && (
          <div class="row">
            <Download file="next-board.csv">Table as CSV</Download>
            <Download file="next-board.yaml">Design file</Download>
          </div>
        )}
      </Card>
    </>
  );
}
