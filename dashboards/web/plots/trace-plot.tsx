import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { hzAt } from '../../../src/circuit/frequency-map.js';
import { linspace } from '../../../src/numeric/arrays.js';
import { decibels } from '../../../src/numeric/complex-vector.js';
import { parameterName, pathNamed, traceIndex } from '../../../src/sweep/trace.js';
import type { Live } from '../connection.js';
import { Button, Download } from '../controls.js';
import type { Line } from './content.js';
import { Plot } from './plot.js';
import { idealTraces, memoryLines, traceIn } from './traces.js';

/** One parameter in decibels: measured, target, fit, predicted and memory, with its limits. */
export function TracePlot({
  live,
  parameter,
  children,
}: {
  live: Live;
  children?: ComponentChildren;
  /** A name such as S21. */
  parameter: string;
}): JSX.Element {
  const { traces, design, state, online } = live;
  const path = pathNamed(parameter);
  const [index, isTransmission] = [traceIndex(path), path.to !== path.from];
  const frequencyHz = traces
    ? new Float64Array(traces.frequencyHz)
    : linspace(hzAt(design, design.bands[0][0] - 1.5), hzAt(design, design.bands.at(-1)![1] + 1.5), 401);
  const target = useMemo(
    () => decibels(idealTraces(design, state.golden ?? design.target, frequencyHz)[index]),
    [design, String(state.golden), frequencyHz.length, frequencyHz[0], frequencyHz.at(-1), index],
  );
  const db = (packed: ArrayBuffer): Float64Array => decibels(traceIn(packed, index, design));
  const besides = [...new Set(design.bandPorts)]
    .map((port) => parameterName({ to: port, from: 0 }))
    .filter((name) => isTransmission && name !== parameter && !state.missing.includes(name));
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
    ...(traces ? besides : []).map((name) => ({
      label: name,
      colour: '--memory',
      values: decibels(traceIn(traces!.measured, traceIndex(pathNamed(name)), design)),
    })),
    ...memoryLines(live, frequencyHz, db),
  ];
  const limits = (state.verdict?.limits ?? []).flatMap(({ line, limit }) =>
    line?.parameter === parameter ? [{ from: line.fromHz / 1e9, to: line.toHz / 1e9, level: -limit }] : [],
  );
  const floor = Math.min(isTransmission ? -70 : -35, ...limits.map(({ level }) => level - 10));
  return (
    <Plot
      title={parameter}
      isTransmission={isTransmission}
      faded={!online || state.link?.status === 'stale'}
      content={{ x: frequencyHz.map((hz) => hz / 1e9), lines, limits, range: [floor, 1], xUnit: 'GHz', yUnit: 'dB' }}
    >
      {children}
      {traces && !isTransmission && (
        <Button command={{ type: 'memory', on: !state.memory }} hotkey="M">
          {state.memory ? 'Forget' : 'Memory'}
        </Button>
      )}
      {traces && isTransmission && (
        <>
          <Download file="sweep.s2p">S2P</Download>
          <Download file="sweep.csv">CSV</Download>
        </>
      )}
    </Plot>
  );
}

/** One of several parameters, with a button for the next. Until that is pressed, it is the first that was measured. */
export function TraceChoice({ live, parameters }: { live: Live; parameters: readonly string[] }): JSX.Element {
  const [chosen, choose] = useState<string | null>(null);
  const measured = parameters.find((name) => !live.state.missing.includes(name)) ?? parameters[0];
  const parameter = parameters.find((name) => name === chosen) ?? measured;
  const next = parameters[(parameters.indexOf(parameter) + 1) % parameters.length];
  return (
    <TracePlot live={live} parameter={parameter}>
      {next !== parameter && (
        <button type="button" onClick={() => choose(next)}>
          {next}
        </button>
      )}
    </TracePlot>
  );
}
