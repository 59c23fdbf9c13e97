import type { JSX } from 'preact';
import { parseDocument } from 'yaml';
import { isComplete } from '../../../src/design/board.js';
import { editedText, type Edit } from '../../../src/design/file/design-edits.js';
import { formatHz } from '../../../src/sweep/units.js';
import type { Live } from '../connection.js';
import { Card, fixed } from '../controls.js';
import { CopperDrawing } from '../tune/copper-drawing.js';
import { withoutLayout } from './derived.js';
import { draftText, useDraft } from './draft.js';
import { Action, FaultAt, Input, JobState, Download } from './fields.js';
import { Job } from './jobs.js';
import { ResponsePlot } from './response-plot.js';
import type { Drawn } from './worker.js';

const SUBSTRATE = { name: 'Laminate', permittivity: 'Permittivity', height: 'Height, mm', lossTangent: 'Loss tangent' };
const PROCESS = {
  copper: ['Copper, mm', '0'],
  etch: ['Etching per edge, mm', '0'],
  smallestFeature: ['Smallest feature, mm', '0.15'],
  allowance: ['Gaps drawn short by, mm', '0'],
  line: ['Line, mm', 'chosen'],
  lid: ['Air below a lid, mm', 'no lid'],
};
const FILES = {
  'board.zip': 'Zip to order from',
  'panel.zip': 'Panel with standards',
  'board.dxf': 'DXF',
  'board.svg': 'SVG',
  'filter.kicad_mod': 'KiCad footprint',
  'board.kicad_pcb': 'KiCad board',
  'board.kicad_pro': 'Its rules',
  'openems.py': 'openEMS',
  'board.yaml': 'Its design',
};

const layingOut = new Job('layOut');

export function DrawnFiles({ drawn }: { drawn: Drawn }): JSX.Element {
  const { revision } = drawn.board;
  return (
    <>
      <p data-testid="drawn">
        Predicted return loss <b>{fixed(drawn.predictedReturnLossDb, 1)} dB</b>
        {drawn.board.allowanceMm > 0 && ', once the gaps are cut'}, and insertion loss{' '}
        {fixed(drawn.predictedInsertionLossDb, 1)} dB. The second passband is near {formatHz(drawn.secondPassbandHz, 3)}
        .
      </p>
      {drawn.findings && <p data-testid="findings">{drawn.findings}</p>}
      {drawn.warnings.map((warning) => (
        <p key={warning} class="banner warn">
          {warning}
        </p>
      ))}
      <div class="row">
        {Object.entries(FILES).map(([name, label]) => (
          <Download
            key={name}
            name={revision ? name.replace('.', `-rev${revision}.`) : name}
            content={drawn.files[name]}
          >
            {label}
          </Download>
        ))}
      </div>
    </>
  );
}

export function BoardView({ live }: { live: Live }): JSX.Element {
  const draft = useDraft(live);
  const { checked, text, valueAt, edit } = draft;
  const { result, doing } = layingOut.use();
  // Files are offered only for the text on show.
  const drawn = result?.text === text ? result : null;
  const board = checked?.design.board;
  const layOut = async (edits: Edit[]): Promise<void> => {
    const made = await layingOut.run(editedText(parseDocument(text), edits), live.laminates);
    if (made && (draftText.value ?? live.designText) === text) draftText.set(made.text);
  };
  if (valueAt(['board']) === undefined)
    return (
      <Card title="Board">
        <p>gaptune can draw this filter as square open loops in microstrip, and write the files for a board house.</p>
        <div class="row">
          <Action
            class="primary"
            act={() => edit([['board'], { substrate: { permittivity: 3.55, height: 0.813 }, copper: 0.035 }])}
          >
            Choose a substrate
          </Action>
        </div>
      </Card>
    );
  return (
    <>
      <Card title="Substrate and process">
        <div class="row">
          {Object.entries(SUBSTRATE).map(([key, label]) => (
            <Input key={key} draft={draft} size={6} label={label} path={['board', 'substrate', key]} />
          ))}
          {Object.entries(PROCESS).map(([key, [label, hint]]) => (
            <Input key={key} draft={draft} size={6} label={label} hint={hint} path={['board', key]} />
          ))}
          <Input draft={draft} size={6} label="Solder mask, mm" hint="none" path={['board', 'mask', 'thickness']} />
        </div>
        {live.laminates.length > 0 && (
          <div class="row">
            Known from earlier boards:
            {live.laminates.map(({ name, nominal, heightMm }, k) => (
              <Action
                key={k}
                act={() => edit([['board', 'substrate'], { name, permittivity: nominal, height: heightMm }])}
              >
                {`${name}, ${heightMm} mm`}
              </Action>
            ))}
          </div>
        )}
        {['loops', 'taps', 'feed'].map((key) => (
          <FaultAt key={key} draft={draft} path={['board', key]} isWhole={false} />
        ))}
        <FaultAt draft={draft} path={['board']} />
        <div class="row">
          <Action class="primary" disabled={doing !== null} act={() => layOut(withoutLayout(valueAt(['derived'])))}>
            {valueAt(['board', 'loops']) ? 'Lay it out anew' : 'Lay it out'}
          </Action>
          {isComplete(board) && !drawn && (
            <Action disabled={doing !== null || !draft.isReady} act={() => layOut([])}>
              Predict this drawing, and make its files
            </Action>
          )}
          <Action act={() => edit([['board'], undefined])}>No board</Action>
        </div>
        <JobState job={layingOut} />
        {drawn && <DrawnFiles drawn={drawn} />}
      </Card>
      <section class="card board" aria-label="The drawing">
        <h2>Drawing{isComplete(board) && ` · loops of ${board.sideMm} mm`}</h2>
        {isComplete(board) ? <CopperDrawing board={board} design={checked!.design} /> : <p>It is not laid out yet.</p>}
      </section>
      {checked ? (
        <ResponsePlot design={checked.design} beside={drawn ? ['predicted', drawn.sweep] : undefined} />
      ) : (
        <Card title="Response" />
      )}
    </>
  );
}
