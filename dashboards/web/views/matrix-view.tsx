import type { JSX } from 'preact';
import { entryName } from '../../../src/circuit/coupling-matrix.js';
import { deviation, shownSize, unadvisedWord } from '../../../src/design/deviation.js';
import { significant } from '../../../src/sweep/units.js';
import type { Live } from '../connection.js';
import { Card, fixed, signed, Table } from '../controls.js';
import { entryErrors, errorText } from '../entry-errors.js';
import { isCurrent } from '../situation.js';

export function MatrixView({ live }: { live: Live }): JSX.Element {
  const {
    design,
    state: { extraction, golden, memory },
  } = live;
  if (!extraction?.matrix || !isCurrent(live))
    return (
      <Card title="Matrix">
        <p>There is no matrix to stand behind. {extraction?.doubt?.text}</p>
      </Card>
    );
  const { matrix, sigma, unloadedQ, ambiguity, feeds } = extraction;
  const errors = entryErrors(live);
  const rows = design.entries.map((entry, k) => {
    const [i, j] = entry;
    const name = entryName(entry, design);
    const error = errors.at(k);
    const since =
      memory?.matrix && error
        ? `${signed(deviation(design, entry, matrix[i][j], memory.matrix[i][j]))} ${error.unit}`
        : '';
    const spread = error ? shownSize(design, entry, significant(error.sigma, 1)) : 0;
    const off = !error ? (
      unadvisedWord(design, entry)
    ) : error.error === null ? (
      'in dispute'
    ) : (
      <span class={error.level}>
        {errorText(design, error)}
        {spread > 0 && ` ± ${spread}`} {error.unit}
      </span>
    );
    return [
      name,
      fixed((golden ?? design.target)[i][j], 4),
      fixed(matrix[i][j], 4),
      sigma[i][j] < 1e-4 ? '< 0.0001' : fixed(sigma[i][j], 4),
      off,
      ...(memory ? [since] : []),
      ...(k < design.order ? [fixed(unloadedQ[k], 0)] : []),
    ];
  });
  const heading = [
    'Entry',
    golden ? 'Golden' : 'Target',
    'Fitted',
    'σ',
    'From the plan’s end',
    ...(memory ? [`Since ${memory.label}`] : []),
  ];
  return (
    <>
      <Card title={`Resonators${design.unloadedQ ? ` · designed for a Q of ${design.unloadedQ}` : ''}`}>
        <Table label="Resonators" heading={[...heading, 'Q']} rows={rows.slice(0, design.order)} />
        <p>
          Feed lines:{' '}
          {feeds
            .map(({ delaySeconds, lossDb }) => `${fixed(delaySeconds * 1e9, 3)} ns and ${fixed(lossDb)} dB`)
            .join('; ')}
          .
        </p>
        {ambiguity && <p class={`banner ${ambiguity.withheld.length > 0 ? 'warn' : ''}`}>{extraction.warnings[0]}</p>}
      </Card>
      <Card title="Couplings">
        <Table label="Couplings" heading={heading} rows={rows.slice(design.order)} />
      </Card>
    </>
  );
}
