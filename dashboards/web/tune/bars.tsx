import type { JSX } from 'preact';
import type { Design } from '../../../src/design/design.js';
import { errorText, focusable, type EntryError, type Focus } from '../entry-errors.js';

/** The least of 1, 2, 5, 10… that holds every bar, so that the scale seldom changes. */
function reachOf(errors: readonly EntryError[]): number {
  const most = Math.max(
    ...errors.map(({ error, tolerance }) =>
      Math.max(Math.min(Math.abs(error ?? 0), errors[0].unit === '%' ? 50 : Infinity), 3 * tolerance),
    ),
  );
  const decade = 10 ** Math.floor(Math.log10(most));
  return decade * [1, 2, 5, 10].find((factor) => decade * factor >= most)!;
}

function Group({
  title,
  from,
  design,
  errors,
  focus,
}: {
  title: string;
  from: string;
  design: Design;
  errors: readonly EntryError[];
  focus: Focus;
}): JSX.Element {
  const reach = reachOf(errors);
  const level = (value: number): number => 50 - 50 * Math.max(-1, Math.min(1, value / reach));
  const span = (from: number, to: number): { top: string; height: string } => ({
    top: `${level(Math.max(from, to))}%`,
    height: `${Math.abs(level(from) - level(to))}%`,
  });
  return (
    <div class={`group ${errors.length > 17 ? 'dense' : ''}`} style={{ flexGrow: errors.length + 2 }}>
      <h2>
        {title}, from {from} · {errors[0].unit} · ±{Number(reach.toPrecision(2))} full scale
      </h2>
      <ul>
        {errors.map(({ name, entry: [i, j], error, sigma, tolerance, unit, level: kind }, k) => (
          <li
            key={name}
            class={kind}
            title={`${name}: ${error === null ? 'not known' : `${errorText(design, errors[k])} ${unit}`}`}
            {...focusable(name, focus)}
          >
            <span class="value">{errorText(design, errors[k])}</span>
            <span class="track">
              <i class="tolerance" style={span(-tolerance, tolerance)} />
              {error !== null && <i class="bar" style={span(0, error)} />}
              {error !== null && <i class="whisker" style={span(error - 2 * sigma, error + 2 * sigma)} />}
            </span>
            <span class="label">{i === j ? i : errors.length > 17 ? name.replace('-', '\n') : name}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}

/** A bar for each entry's error, with its tolerance as a band and two standard deviations as a whisker. */
export function Bars({
  errors,
  design,
  focus,
  hasPlan,
}: {
  hasPlan: boolean;
  errors: readonly EntryError[];
  design: Design;
  focus: Focus;
}): JSX.Element {
  const from = hasPlan ? 'the plan’s end' : 'the target';
  return (
    <section class="card bars" aria-label="How far each entry is from where it should end">
      <Group from={from} title="Resonators" errors={errors.slice(0, design.order)} design={design} focus={focus} />
      <Group from={from} title="Couplings" errors={errors.slice(design.order)} design={design} focus={focus} />
    </section>
  );
}
