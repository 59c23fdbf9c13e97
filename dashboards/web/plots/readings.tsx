import type { JSX } from 'preact';

/** They stand below the plot, so that they hide nothing of it. */
export function Readings({ texts }: { texts: readonly string[] }): JSX.Element | null {
  return texts.length === 0 ? null : (
    <ul class="readings" aria-label="Readings">
      {texts.map((text) => (
        <li key={text}>{text}</li>
      ))}
    </ul>
  );
}
