import type { JSX } from 'preact';
import { send, type Live } from '../connection.js';
import { Card, fixed, signed } from '../controls.js';
import { TracePlot } from '../plots/trace-plot.js';
import { SimulatorHand } from './simulator-card.js';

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
                disabled={ness.step === design.order}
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
      <TracePlot live={live} parameter="S11" />
    </>
  );
}
