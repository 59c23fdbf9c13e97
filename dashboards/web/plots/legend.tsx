import type { JSX } from 'preact';
import type { Line } from './content.js';

export function Legend({ lines }: { lines: readonly Omit<Line, 'values'>[] }): JSX.Element {
  return (
    <ul class="legend">
      {lines.map(({ label, colour, dash, width = 1.2 }) => (
        <li key={label}>
          <svg width={20} height={6} aria-hidden="true">
            <path d="M0 3H20" stroke={`var(${colour})`} stroke-width={width + 0.5} stroke-dasharray={dash?.join(' ')} />
          </svg>
          {label}
        </li>
      ))}
    </ul>
  );
}
