import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Chart } from './chart.js';
import type { Content } from './content.js';
import { framingOf, framingOn, reframe, WHOLE } from './framing.js';
import { Legend } from './legend.js';
import { marksOf } from './markers.js';
import { Readings } from './readings.js';

export function Plot({
  title,
  content,
  faded,
  isTransmission,
  children,
}: {
  title: string;
  content: Content;
  faded?: boolean;
  /** Its first line has a band to search for. */
  isTransmission?: boolean;
  children?: ComponentChildren;
}): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const chart = useRef<Chart | null>(null);
  useLayoutEffect(() => {
    chart.current = new Chart(host.current!);
    return () => chart.current!.destroy();
  }, []);
  const store = framingOf(title);
  const framing = framingOn(store.use(), content.x);
  const marks = marksOf(content, framing);
  useLayoutEffect(() => chart.current!.show(content, store, framing, marks));
  const savePng = (): void =>
    Object.assign(document.createElement('a'), { href: chart.current!.png(), download: `${title}.png` }).click();
  return (
    <section class={`card plot ${faded ? 'faded' : ''}`} aria-label={title}>
      <div class="row">
        <h2>
          {title} · {content.yUnit} over {content.xUnit}
        </h2>
        <span class="tools">
          {children}
          {isTransmission && (
            <button
              type="button"
              aria-pressed={framing.searches}
              onClick={() => reframe(store, { searches: !framing.searches })}
              title="The 3 dB band around marker 1, or around the peak"
            >
              Band
            </button>
          )}
          <button type="button" onClick={() => chart.current!.autoscale()} title="Fit the levels to the trace">
            Auto
          </button>
          <button type="button" onClick={savePng}>
            PNG
          </button>
          <button
            type="button"
            onClick={() => store.set(WHOLE)}
            title="Drag to zoom either way, scroll to zoom the levels, and click to set a marker. This undoes all."
          >
            Reset
          </button>
        </span>
      </div>
      <div class="canvas" ref={host} role="img" aria-label={`Plot of ${title}`} />
      <Readings texts={marks.readings} />
      {!content.labelsEnds && (
        <Legend
          lines={[
            ...content.lines,
            ...(content.limits?.length ? [{ label: 'limit', colour: '--limit', width: 3 }] : []),
          ]}
        />
      )}
    </section>
  );
}
