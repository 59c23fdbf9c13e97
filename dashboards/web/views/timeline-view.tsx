import type { JSX } from 'preact';
import { range } from '../../../src/numeric/arrays.js';
import type { Live } from '../connection.js';
import { Card } from '../controls.js';
import { Plot } from '../plots/plot.js';

const COLOURS = ['--measured', '--predicted', '--memory', '--high', '--target'];

export function TimelineView({ live: { timeline, design } }: { live: Live }): JSX.Element {
  if (timeline.length === 0)
    return (
      <Card title="Timeline">
        <p>There is no trusted sweep of this unit yet.</p>
      </Card>
    );
  const lines = range(0, design.order).map((k) => ({
    label: String(k + 1),
    colour: COLOURS[k % COLOURS.length],
    dash: [undefined, [7, 3], [2, 3]][k % 3],
    width: 1.8,
    values: timeline.map(({ detuningMHz }) => detuningMHz[k]),
  }));
  return (
    <Plot
      title="Each resonator, fitted, from its target"
      content={{ x: timeline.map(({ sweep }) => sweep), lines, xUnit: 'sweeps', yUnit: 'MHz', labelsEnds: true }}
    />
  );
}
