import type { JSX } from 'preact';
import { designLoss } from '../../../src/design/design.js';
import { shortedAfter } from '../../../src/circuit/ness.js';
import { groupDelaySeconds } from '../../../src/circuit/response.js';
import { measuredDelaySeconds } from '../../../src/sweep/group-delay.js';
import { send, type Live } from '../connection.js';
import { Card, fixed, signed } from '../controls.js';
import { Plot } from '../plots/plot.js';
import { memoryLines, traceIn } from '../plots/traces.js';
import { SimulatorHand } from './simulator-card.js';

function ReflectionDelay({ live }: { live: Live }): JSX.Element {
  const { traces, design } = live;
  const { ness } = live.state;
  const frequencyHz = new Float64Array(traces!.frequencyHz);
  const delayNs = (measured: ArrayBuffer, hz: Float64Array): Float64Array =>
    measuredDelaySeconds(hz, traceIn(measured, 0, design), 2).map(
      (seconds) => (seconds - (ness?.feedSeconds ?? 0)) * 1e9,
    );
  const target = groupDelaySeconds(
    shortedAfter(design.target, ness?.step ?? 0),
    designLoss(design),
    design,
    frequencyHz,
    0,
  ).map((seconds) => seconds * 1e9);
  const lines = [
    { label: 'measured', colour: '--measured', width: 1.8, values: delayNs(traces!.measured, frequencyHz) },
    { label: 'target', colour: '--target', dash: [6, 4], values: target },
    ...memoryLines(live, frequencyHz, delayNs),
  ];
  return (
    <Plot
      title="Group delay of S11"
      content={{ x: frequencyHz.map((hz) => hz / 1e9), lines, xUnit: 'GHz', yUnit: 'ns' }}
    />
  );
}

export function NessView({ live }: { live: Live }): JSX.Element {
  const {
    design,
    state: { ness, simulator, conditions, link },
    online,
  } = live;
  const go = async (step: number | null): Promise<void> => {
    if ((await send({ type: 'ness', step })) && simulator) await send({ type: 'simShort', after: step });
  };
  const ns = (seconds: number | null): string => `${fixed(seconds && seconds * 1e9)} ns`;
  const isFresh = online && link?.status !== 'stale';
  return (
    <>
      <Card title="Ness’s method">
        {!ness ? (
          <>
            <p>
              For a filter too far off to fit. Short all resonators, then free them one at a time from the input, and
              tune each to its reflection group delay. Cross couplings are not set this way; the fit finds them
              afterwards.
            </p>
            <div class="row">
              <button type="button" class="primary" disabled={!conditions} onClick={() => void go(0)}>
                Start
              </button>
            </div>
          </>
        ) : (
          <>
            <p class="title">
              {ness.step === 0 ? 'The feed line' : `Resonator ${ness.step} of ${design.order}`}
              {isFresh && ness.step > 0 && ness.done && ' ✓'}
            </p>
            <p class="reason" data-testid="ness">
              {isFresh ? ness.text : 'The data is stale.'}
            </p>
            {isFresh && (
              <p class="reason">
                Delay <b>{ns(ness.delaySeconds)}</b>
                {ness.targetSeconds !== null && (
                  <>
                    {' '}
                    · target <b>{ns(ness.targetSeconds)}</b> · phase error <b>{signed(ness.phaseErrorDegrees!, 1)}°</b>
                  </>
                )}
              </p>
            )}
            <div class="row">
              <button type="button" disabled={ness.step === 0} onClick={() => void go(ness.step - 1)}>
                Back
              </button>
              <button
                type="button"
                class="primary"
                disabled={ness.step === design.order || (ness.step === 0 && !ness.done)}
                onClick={() => void go(ness.step + 1)}
              >
                Next resonator
              </button>
              <button type="button" onClick={() => void go(null)}>
                Finish
              </button>
            </div>
            {simulator && <SimulatorHand live={live} />}
          </>
        )}
      </Card>
      {live.traces && <ReflectionDelay live={live} />}
    </>
  );
}
