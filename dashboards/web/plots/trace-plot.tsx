import type { ComponentChildren, JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { hzAt } from '../../../src/circuit/frequency-map.js';
import { linspace } from '../../../src/numeric/arrays.js';
import { decibels } from '../../../src/numeric/complex-vector.js';
import type { Live } from '../connection.js';
import { Button, Download } from '../controls.js';
import type { Line } from './content.js';
import { Plot } from './plot.js';
import { idealTraces, resampled, TRACE_INDEX, traceIn } from './traces.js';

/** One parameter in decibels: measured, target, fit, predicted and memory, with its limits. */
export function TracePlot({
  live,
  parameter,
  children,
}: {
  live: Live;
  children?: ComponentChildren;
  parameter: keyof typeof TRACE_INDEX;
}): JSX.Element {
  const { traces, memory, design, state, online } = live;
  const index = TRACE_INDEX[parameter];
  const frequencyHz = traces
    ? new Float64Array(traces.frequencyHz)
    : linspace(hzAt(design, -2.5), hzAt(design, 2.5), 401);
  const target = useMemo(
    () => decibels(idealTraces(design, state.golden ?? design.target, frequencyHz)[index]),
    [design, String(state.golden), frequencyHz.length, frequencyHz[0], frequencyHz.at(-1), index],
  );
  const db = (packed: ArrayBuffer): Float64Array => decibels(traceIn(packed, index));
  const none = new Array<null>(frequencyHz.length).fill(null);
  const lines: Line[] = [
    {
      label: 'measured',
      colour: '--measured',
      width: 1.8,
      values: traces && !state.missing.includes(parameter) ? db(traces.measured) : none,
    },
    { label: 'target', colour: '--target', dash: [6, 4], values: target },
    { label: 'fit', colour: '--fit', width: 5, values: traces?.fit ? db(traces.fit) : none },
    {
      label: 'predicted',
      colour: '--predicted',
      dash: [2, 3],
      width: 1.6,
      values: traces?.predicted && online ? db(traces.predicted) : none,
    },
    ...(memory
      ? [
          {
            label: 'memory',
            colour: '--memory',
            dash: [9, 2, 2, 2],
            values: resampled(new Float64Array(memory.frequencyHz), db(memory.measured), frequencyHz),
          },
        ]
      : []),
  ];
  const limits = (state.verdict?.limits ?? []).flatMap(({ line, limit }) =>
    line?.parameter === parameter ? [{ from: line.fromHz / 1e9, to: line.toHz / 1e9, level: -limit }] : [],
  );
  const floor = Math.min(parameter === 'S21' ? -70 : -35, ...limits.map(({ level }) => level - 10));
  return (
    <Plot
      title={parameter}
      isTransmission={parameter === 'S21'}
      faded={!online || state.link?.status === 'stale'}
      content={{ x: frequencyHz.map((hz) => hz / 1e9), lines, limits, range: [floor, 1], xUnit: 'GHz', yUnit: 'dB' }}
    >
      {children}
      {traces && parameter !== 'S21' && (
        <Button command={{ type: 'memory', on: !state.memory }} hotkey="M">
          {state.memory ? 'Forget' : 'Memory'}
        </Button>
      )}
      {traces && parameter === 'S21' && (
        <>
          <Download file="sweep.s2p">S2P</Download>
          <Download file="sweep.csv">CSV</Download>
        </>
      )}
    </Plot>
  );
}
