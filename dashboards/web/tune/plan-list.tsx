import type { JSX } from 'preact';
import type { Live } from '../connection.js';
import { fixed, knobLabel } from '../controls.js';
import { focusable, type Focus } from '../entry-errors.js';

export function PlanList({ live: { state }, focus }: { live: Live; focus: Focus }): JSX.Element {
  const { advice, outlook, extraction, recording } = state;
  // A choice of matrix that the design settles is in the status bar and the matrix view; it needs no warning here.
  const settled = extraction?.ambiguity && extraction.ambiguity.withheld.length === 0;
  const fitWarnings = extraction?.warnings.slice(extraction.doubt || settled ? 1 : 0) ?? [];
  const warnings = [...(recording?.fault ? [recording.fault] : []), ...(outlook?.notes ?? []), ...fitWarnings];
  return (
    <section class="card plan" aria-label="The plan">
      <h2>Plan</h2>
      {outlook && (
        <p class="outlook" data-testid="outlook">
          Return loss <b>{fixed(outlook.returnLossDb, 1)} dB</b>
          {advice.length > 0 && (
            <>
              {' '}
              → <b>{fixed(outlook.predictedReturnLossDb, 1)} dB</b>
            </>
          )}
        </p>
      )}
      <div class="scroll" tabIndex={0} role="group" aria-label="Warnings and moves">
        {warnings.map((warning) => (
          <p key={warning} class="banner warn" data-testid="warning">
            {warning}
          </p>
        ))}
        <ol data-testid="plan">
          {advice.map(({ knob, action, entry, reason }) => (
            <li key={knob} title={reason} {...focusable(entry, focus)}>
              <b>{knobLabel(knob)}</b> {action}
            </li>
          ))}
        </ol>
      </div>
    </section>
  );
}
