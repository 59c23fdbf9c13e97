import type { JSX } from 'preact';
import { formatHz } from '../../../src/sweep/units.js';
import type { Live } from '../connection.js';
import { Card, Download, fixed, signed, Table } from '../controls.js';

export function NextBoardView({
  live: {
    state: { outlook },
  },
}: {
  live: Live;
}): JSX.Element {
  if (!outlook)
    return (
      <Card title="Next board">
        <p>This needs a trusted fit.</p>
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
      <Card title="This board, as it was made">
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
            Its knobs can reach a return loss of <b>{fixed(reachableReturnLossDb, 1)} dB</b>, which{' '}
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
