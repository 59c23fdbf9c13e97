import type { JSX } from 'preact';
import { designLoss, portOfBand } from '../../../src/design/design.js';
import { groupDelaySeconds } from '../../../src/circuit/response.js';
import { hzAt } from '../../../src/circuit/frequency-map.js';
import { largest, range } from '../../../src/numeric/arrays.js';
import type { ComplexVector } from '../../../src/numeric/complex-vector.js';
import { measuredDelaySeconds } from '../../../src/sweep/group-delay.js';
import { parameterName, traceIndex } from '../../../src/sweep/trace.js';
import type { Live } from '../connection.js';
import { Card } from '../controls.js';
import { Plot } from '../plots/plot.js';
import { TracePlot } from '../plots/trace-plot.js';
import { atFilter, idealTraces, traceIn } from '../plots/traces.js';

const GRID = [0.2, 0.5, 1, 2, 5];

function Smith({ measured, target }: { measured: ComplexVector; target: ComplexVector }): JSX.Element {
  const points = ({ re, im }: ComplexVector): string =>
    range(0, re.length)
      .map((k) => `${re[k].toFixed(4)},${(-im[k]).toFixed(4)}`)
      .join(' ');
  const arc = (x: number): string =>
    `M1 0A${1 / Math.abs(x)} ${1 / Math.abs(x)} 0 0 ${x > 0 ? 1 : 0} ${(x * x - 1) / (x * x + 1)} ${(-2 * x) / (x * x + 1)}`;
  return (
    <svg class="smith" viewBox="-1.05 -1.05 2.1 2.1" role="img" aria-label="Smith chart of S11">
      {[0, ...GRID].map((r) => (
        <circle key={r} cx={r / (1 + r)} r={1 / (1 + r)} />
      ))}
      <path d={`M-1 0H1${GRID.flatMap((x) => [arc(x), arc(-x)]).join('')}`} />
      <polyline class="target" points={points(target)} />
      <polyline class="measured" points={points(measured)} />
    </svg>
  );
}

/** Both are shown without the feed lines, where the fit has found them. */
export function PhaseView({ live }: { live: Live }): JSX.Element {
  const { traces, design, state } = live;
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
  const s21 = traceIn(traces.measured, trace, design);
  // Where little passes, the phase is noise.
  const measuredNs = Array.from(measuredDelaySeconds(frequencyHz, s21), (seconds, k) =>
    Math.hypot(s21.re[k], s21.im[k]) > 0.01 ? (seconds - feedSeconds) * 1e9 : null,
  );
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
      <Card title={`S11${feeds ? ' at the filter' : ''} · solid measured, dashed target`}>
        <Smith measured={atFilter(live, 0)} target={idealTraces(design, goal, frequencyHz)[0]} />
      </Card>
      <TracePlot live={live} parameter={parameterName({ to: port, from: port })} />
    </>
  );
}
