import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { designLoss } from '../../../src/design/design.js';
import { dipsOf, timeResponse, timesFor } from '../../../src/circuit/time-domain.js';
import { toDb, type ComplexVector } from '../../../src/numeric/complex-vector.js';
import type { Live } from '../connection.js';
import { Card } from '../controls.js';
import { Plot } from '../plots/plot.js';
import { atFilter, idealTraces, MEMORY } from '../plots/traces.js';

function TimePlot({ live, port }: { live: Live; port: number }): JSX.Element {
  const { design, state, traces, memory } = live;
  const parameter = port === 0 ? 'S11' : 'S22';
  const [frequencyHz, seconds, goal] = [
    new Float64Array(traces!.frequencyHz),
    timesFor(design, design.order),
    state.golden ?? design.target,
  ];
  const db = (trace: ComplexVector, hz: Float64Array = frequencyHz): Float64Array =>
    timeResponse(design, hz, trace, seconds).map(toDb);
  const { target, dips } = useMemo(
    () => ({
      target: db(idealTraces(design, goal, frequencyHz)[2 * port]),
      dips: dipsOf(design, goal, designLoss(design), port, frequencyHz),
    }),
    [design, String(state.golden), frequencyHz.length, frequencyHz[0], frequencyHz.at(-1)],
  );
  if (state.missing.includes(parameter))
    return (
      <Card title={`${parameter} against time`}>
        <p>The sweep has no {parameter}.</p>
      </Card>
    );
  const lines = [
    {
      label: state.extraction?.trusted ? 'measured, without the feed line' : 'measured, later by the cable’s delay',
      colour: '--measured',
      width: 1.8,
      values: db(atFilter(live, traces!, port)),
    },
    { label: 'target; a resonator on tune makes its dip as deep', colour: '--target', dash: [6, 4], values: target },
    ...(memory ? [{ ...MEMORY, values: db(atFilter(live, memory, port), new Float64Array(memory.frequencyHz)) }] : []),
  ];
  const flags = dips.map((dip) => ({ x: 1e9 * dip.seconds, label: `R${dip.resonator}` }));
  return (
    <Plot
      title={`${parameter} against time`}
      content={{ x: seconds.map((time) => 1e9 * time), lines, flags, range: [-70, 0], xUnit: 'ns', yUnit: 'dB' }}
    />
  );
}

export function TimeView({ live }: { live: Live }): JSX.Element {
  const frequencyHz = live.traces && new Float64Array(live.traces.frequencyHz);
  if (live.design.nodes)
    return (
      <Card title="Time domain">
        <p>Each resonator has a dip of its own only in a plain filter.</p>
      </Card>
    );
  if (!frequencyHz || !(frequencyHz[0] < live.design.centerHz && live.design.centerHz < frequencyHz.at(-1)!))
    return (
      <Card title="Time domain">
        <p>This needs a sweep around the filter’s centre.</p>
      </Card>
    );
  return (
    <>
      <TimePlot live={live} port={0} />
      <TimePlot live={live} port={1} />
    </>
  );
}
