import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Live } from '../connection.js';
import { entryErrors } from '../entry-errors.js';
import { TracePlot } from '../plots/trace-plot.js';
import { Bars } from './bars.js';
import { Board } from './board.js';
import { NextMove } from './next-move.js';
import { PlanList } from './plan-list.js';

export function TuneView({ live }: { live: Live }): JSX.Element {
  const [pointed, setPointed] = useState<string | null>(null);
  const focus = { name: pointed ?? live.state.advice[0]?.entry ?? null, set: setPointed };
  const [reflection, setReflection] = useState<'S11' | 'S22'>('S11');
  const other = reflection === 'S11' ? 'S22' : 'S11';
  const errors = entryErrors(live);
  return (
    <>
      <NextMove live={live} />
      <Board design={live.design} errors={errors} focus={focus} />
      <PlanList live={live} focus={focus} />
      <TracePlot live={live} parameter={reflection}>
        <button type="button" onClick={() => setReflection(other)}>
          {other}
        </button>
      </TracePlot>
      <TracePlot live={live} parameter="S21" />
      <Bars
        hasPlan={live.state.advice.length > 0 || !live.state.outlook}
        errors={errors}
        design={live.design}
        focus={focus}
      />
    </>
  );
}
