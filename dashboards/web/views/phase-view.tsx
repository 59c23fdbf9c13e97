import type { JSX } from 'preact';
import { designLoss, portOfBand } from '../../../src/design/design.js';
import { groupDelaySeconds } from '../../../src/circuit/response.js';
import { hzAt } from '../../../src/circuit/frequency-map.js';
import { largest } from '../../../src/numeric/arrays.js';
import { measuredDelaySeconds } from '../../../src/sweep/group-delay.js';
import { parameterName, traceIndex } from '../../../src/sweep/trace.js';
import type { Live } from '../connection.js';
import { Card } from '../controls.js';
import { Plot } from '../plots/plot.js';
import { Smith } from '../plots/smith.js';
import { TracePlot } from '../plots/trace-plot.js';
import { atFilter, idealTraces, MEMORY, memoryLines, traceIn } from '../plots/traces.js';

/** Both are shown without the feed lines, where the fit has found them. */
export function PhaseView({ live }: { live: Live }): JSX.Element {
  const { traces, memory, design, state } = live;
  if (!traces)
    return (
      <Card title="Group delay and Smith chart">
        <p>There is no sweep yet.</p>
      </Card>
    );
  const frequencyHz = new Float64Array(traces.frequencyHz);
  const feeds = state.extraction?.trusted ? state.extraction.feeds : null;
  const goal = state.golden ?? design.target;
  const port = design.bandPorts?.find((to) => !state.missing.includes(parameterName({ to, from: 0 }))) ?? 1;
  const trace = traceIndex({ to: port, from: 0 });
  const feedSeconds = feeds ? feeds[0].delaySeconds + feeds[port].delaySeconds : 0;
  const delayNs = (measured: ArrayBuffer, hz: Float64Array): Float64Array => {
    const s21 = traceIn(measured, trace, design);
    // Where little passes, the phase is noise.
    return measuredDelaySeconds(hz, s21).map((seconds, k) =>
      Math.hypot(s21.re[k], s21.im[k]) > 0.01 ? (seconds - feedSeconds) * 1e9 : NaN,
    );
  };
  const measuredNs = Array.from(delayNs(traces.measured, frequencyHz), (ns) => (Number.isNaN(ns) ? null : ns));
  const targetNs = groupDelaySeconds(goal, designLoss(design), design, frequencyHz, trace).map(
    (seconds) => seconds * 1e9,
  );
  const inBand = targetNs.filter((_, k) =>
    design.bands.some(
      ([low, high], band) =>
        portOfBand(design, band) === port &&
        frequencyHz[k] >= hzAt(design, low) &&
        frequencyHz[k] <= hzAt(design, high),
    ),
  );
  const lines = [
    {
      label: feeds ? 'measured, without the feed lines' : 'measured',
      colour: '--measured',
      width: 1.8,
      values: measuredNs,
    },
    { label: 'target', colour: '--target', dash: [6, 4], values: targetNs },
    ...memoryLines(live, frequencyHz, delayNs),
  ];
  return (
    <>
      <Plot
        title={design.bandPorts ? `Group delay to L${port}` : 'Group delay'}
        content={{
          x: frequencyHz.map((hz) => hz / 1e9),
          lines,
          range: [0, Math.max(1, 1.8 * largest(inBand))],
          xUnit: 'GHz',
          yUnit: 'ns',
        }}
      />
      <Card title={`S11${feeds ? ' at the filter' : ''} · Ω`}>
        <Smith
          parameter="S11"
          frequencyGhz={frequencyHz.map((hz) => hz / 1e9)}
          lines={[
            { label: 'measured', colour: '--measured', width: 1.8, trace: atFilter(live, traces, 0) },
            { label: 'target', colour: '--target', dash: [6, 4], trace: idealTraces(design, goal, frequencyHz)[0] },
            ...(memory ? [{ ...MEMORY, trace: atFilter(live, memory, 0) }] : []),
          ]}
        />
      </Card>
      <TracePlot live={live} parameter={parameterName({ to: port, from: port })} />
    </>
  );
}
