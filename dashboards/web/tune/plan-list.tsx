import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isGrave } from '../../../src/diagnosis/fault.js';
import { describeOptions } from '../../../src/tuning/changes.js';
import type { Live } from '../connection.js';
import { Button, fixed, knobLabel } from '../controls.js';
import { focusable, type Focus } from '../entry-errors.js';
import { MadeMoves } from './made-moves.js';

export function PlanList({ live, focus }: { live: Live; focus: Focus }): JSX.Element {
  const { state } = live;
  const [showsMoves, setShowsMoves] = useState(false);
  const { advice, outlook, extraction, recording } = state;
  // A choice of matrix that the advice does not depend on is in the status bar and the matrix view, and needs no warning.
  const settled = extraction?.ambiguity && !outlook?.isUndecided;
  const fitWarnings = extraction?.warnings.slice(extraction.doubt || settled ? 1 : 0) ?? [];
  const faults = state.verdict?.faults ?? [];
  const all = [recording.fault ?? [], faults.map(({ text }) => text), outlook?.notes ?? [], fitWarnings].flat();
  // The first grave fault stands in the place of the next move.
  const warnings = [...new Set(all)].filter((text) => text !== faults.find(isGrave)?.text);
  return (
    <section class="card plan" aria-label="The plan">
      <h2>Plan</h2>
      {outlook && (
        <p class="outlook" data-testid="outlook">
          Return loss <b>{fixed(outlook.returnLossDb, 1)} dB</b> fitted
          {advice.length > 0 && (
            <>
              {' '}
              → <b>{fixed(outlook.predictedReturnLossDb, 1)} dB</b> predicted
            </>
          )}
        </p>
      )}
      {outlook && outlook.options.length > 1 && (
        <p class="options" data-testid="options">
          {describeOptions(outlook.options)}
        </p>
      )}
      <div class="scroll" tabIndex={0} role="group" aria-label="Warnings and moves">
        {warnings.map((warning) => (
          <p key={warning} class="banner warn" data-testid="warning">
            {warning}
          </p>
        ))}
        <ol data-testid="plan">
          {advice.map(({ knob, action, entry, reason, looksWorse }) => (
            <li key={knob} title={reason} {...focusable(entry, focus)}>
              <b>{knobLabel(knob)}</b> {action}
              {looksWorse && ' (looks worse)'}
            </li>
          ))}
        </ol>
      </div>
      <div class="row">
        <Button command={{ type: 'best', on: !state.best }} disabled={state.golden !== null}>
          {state.best ? 'Fewest moves' : 'Best response'}
        </Button>
        <button type="button" onClick={() => setShowsMoves(true)}>
          Moves made: {state.moves.length}
        </button>
      </div>
      {showsMoves && <MadeMoves live={live} close={() => setShowsMoves(false)} />}
    </section>
  );
}
