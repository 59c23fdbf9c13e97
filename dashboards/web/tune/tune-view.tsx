import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { portsOf } from '../../../src/circuit/wiring.js';
import { range } from '../../../src/numeric/arrays.js';
import { parameterName } from '../../../src/sweep/trace.js';
import type { Live } from '../connection.js';
import { entryErrors } from '../entry-errors.js';
import { TraceChoice } from '../plots/trace-plot.js';
import { Bars } from './bars.js';
import { Board } from './board.js';
import { NextMove } from './next-move.js';
import { PlanList } from './plan-list.js';

export function TuneView({ live }: { live: Live }): JSX.Element {
  const [pointed, setPointed] = useState<string | null>(null);
  const focus = { name: pointed ?? live.state.advice[0]?.entry ?? null, set: setPointed };
  const ports = range(0, portsOf(live.design).length);
  const errors = entryErrors(live);
  return (
    <>
      <NextMove live={live} />
      <Board design={live.design} errors={errors} focus={focus} />
      <PlanList live={live} focus={focus} />
      <TraceChoice live={live} parameters={ports.map((port) => parameterName({ to: port, from: port }))} />
      <TraceChoice live={live} parameters={ports.slice(1).map((to) => parameterName({ to, from: 0 }))} />
      <Bars
        hasPlan={live.state.advice.length > 0 || !live.state.outlook}
        errors={errors}
        design={live.design}
        focus={focus}
      />
    </>
  );
}
