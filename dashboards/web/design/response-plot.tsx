import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Design } from '../../../src/design/design.js';
import { hzAt } from '../../../src/circuit/frequency-map.js';
import { linspace } from '../../../src/numeric/arrays.js';
import { decibels } from '../../../src/numeric/complex-vector.js';
import type { Sweep } from '../../../src/sweep/sweep.js';
import { parameterName, traceIndex } from '../../../src/sweep/trace.js';
import { traceLimitsOf } from '../../../src/verification/limits.js';
import type { Content, LimitLine } from '../plots/content.js';
import { Plot } from '../plots/plot.js';
import { idealTraces } from '../plots/traces.js';

interface Props {
  readonly design: Design;
  /** To lay beside the target, with its name. */
  readonly beside?: readonly [label: string, sweep: Sweep];
  readonly faded?: boolean;
  /** In the place of the design's own. */
  readonly limits?: readonly LimitLine[];
}

function contentOf({ design, beside }: Props): Content {
  const reach = [design.bands[0][0] - 1.5, design.bands.at(-1)![1] + 1.5];
  for (const { band } of design.limits.rejection) reach.push(band[0] - 0.3, band[1] + 0.3);
  const frequencyHz =
    beside?.[1].frequencyHz ?? linspace(hzAt(design, Math.min(...reach)), hzAt(design, Math.max(...reach)), 1601);
  const traces = idealTraces(design, design.target, frequencyHz).map(decibels);
  const [label, { s } = { s: null }] = beside ?? [];
  const own = s
    ? [
        { label: `S21 ${label}`, colour: '--measured', width: 1.8, values: decibels(s.S21) },
        { label: `S11 ${label}`, colour: '--memory', width: 1.8, values: decibels(s.S11) },
      ]
    : [];
  const limits = traceLimitsOf(design).flatMap(({ kind, band, limit }) =>
    ['return loss', 'rejection', 'isolation'].includes(kind)
      ? [{ from: hzAt(design, band[0]) / 1e9, to: hzAt(design, band[1]) / 1e9, level: -limit }]
      : [],
  );
  return {
    x: frequencyHz.map((hz) => hz / 1e9),
    lines: [
      ...own,
      ...[...new Set(design.bandPorts ?? [1])].map((to) => ({
        label: `${parameterName({ to, from: 0 })} target`,
        colour: s || to % 2 === 0 ? '--target' : '--measured',
        dash: s ? [6, 4] : undefined,
        values: traces[traceIndex({ to, from: 0 })],
      })),
      { label: 'S11 target', colour: s ? '--target' : '--memory', dash: [2, 3], values: traces[0] },
    ],
    limits: beside ? [] : limits,
    range: [Math.min(-80, ...limits.map(({ level }) => level - 15)), 1],
    xUnit: 'GHz',
    yUnit: 'dB',
  };
}

export function ResponsePlot(props: Props): JSX.Element {
  const content = useMemo(() => contentOf(props), [props.design, props.beside?.[1]]);
  return (
    <Plot
      title="Response"
      content={{ ...content, limits: props.limits ?? content.limits }}
      faded={props.faded}
      isTransmission
    />
  );
}
