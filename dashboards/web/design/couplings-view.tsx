import type { JSX } from 'preact';
import { entryName, isResonator, largestDifference } from '../../../src/circuit/coupling-matrix.js';
import { designedEntries, type Cascade } from '../../../src/design/design.js';
import type { Edit } from '../../../src/design/file/design-edits.js';
import { resonanceHz } from '../../../src/circuit/frequency-map.js';
import { couplingsByName } from '../../../src/design/matrices/matrix-text.js';
import { formatHz } from '../../../src/sweep/units.js';
import type { Live } from '../connection.js';
import { Card, Field, fixed, Form, Table } from '../controls.js';
import { useDraft, type Draft } from './draft.js';
import { Action, FaultAt, Input, typed, typedList, wordsIn } from './fields.js';
import { ResponsePlot } from './response-plot.js';

const TOPOLOGY = ['synthesis', 'topology'];
const CASCADE = 'cascade';
const OWN = 'as in the table';

/** Another topology has other couplings. */
export const topologyEdits = (topology: unknown): Edit[] => [
  [TOPOLOGY, topology],
  [['couplings'], undefined],
];

function Topology({ draft }: { draft: Draft }): JSX.Element {
  const { checked, valueAt } = draft;
  const given = (valueAt(TOPOLOGY) as string | Partial<Cascade> | undefined) ?? 'folded';
  const solutions = checked?.solutions ?? [];
  const chosen = solutions.findIndex(
    (matrix) =>
      matrix.length === checked!.design.target.length && largestDifference(matrix, checked!.design.target) < 1e-5,
  );
  return (
    <>
      <div class="row">
        <Input
          draft={draft}
          label="Topology"
          path={TOPOLOGY}
          options={['folded', CASCADE, 'wheel', 'cul-de-sac', 'transversal']}
          value={typeof given === 'string' ? given : CASCADE}
          editsFor={(name) => topologyEdits(name === CASCADE ? { triplets: [], quadruplets: [] } : name)}
        />
        {typeof given !== 'string' &&
          ['Triplets', 'Quadruplets'].map((kind) => (
            <Input
              key={kind}
              draft={draft}
              label={`${kind} start at`}
              path={[...TOPOLOGY, kind.toLowerCase()]}
              editsFor={(text) => topologyEdits({ ...given, [kind.toLowerCase()]: typedList(text) ?? [] })}
            />
          ))}
        {solutions.length > 1 && (
          <Input
            draft={draft}
            label={`Solution, of ${solutions.length}`}
            path={['solution']}
            options={[...(chosen < 0 ? [OWN] : []), ...solutions.map((_, k) => String(k + 1))]}
            value={chosen < 0 ? OWN : String(chosen + 1)}
            editsFor={(number) =>
              number === OWN ? [] : [[['couplings'], couplingsByName(solutions[Number(number) - 1])]]
            }
          />
        )}
      </div>
      <FaultAt draft={draft} path={['synthesis']} />
    </>
  );
}

export function CouplingsView({ live }: { live: Live }): JSX.Element {
  const draft = useDraft(live);
  const { checked, valueAt, edit } = draft;
  if (!checked) return <Card title="Couplings" />;
  const { design } = checked;
  const given = valueAt(['couplings']) as Record<string, unknown> | undefined;
  const table = given ?? couplingsByName(design.target, design.nodes);
  // A synthesized target becomes a table with its first edit.
  const withValue = (name: string, value: unknown): Edit[] => [
    ...(given ? [] : [[['couplings'], table] as const]),
    [['couplings', name], value],
  ];
  const fraction = design.bandwidthHz / design.centerHz;
  const meaning = (name: string): string => {
    const [i, j] = designedEntries(design).find((entry) => entryName(entry, design) === name) ?? [];
    if (i === undefined || j === undefined) return '';
    const value = design.target[i][j];
    if (isResonator([i, j])) return formatHz(resonanceHz(design, value), 5);
    return i === 0 || j > design.order
      ? `Qe ${fixed(1 / (fraction * value ** 2), 1)}`
      : `k ${fixed(value * fraction, 4)}`;
  };
  const rows = Object.entries(table).map(([name, value]) => [
    name,
    <Input
      key={name}
      draft={draft}
      isBare
      label={`Coupling ${name}`}
      path={['couplings', name]}
      value={typeof value === 'number' ? String(Number(value.toFixed(5))) : String(value)}
      editsFor={(text) => withValue(name, typed(text) ?? '')}
    />,
    meaning(name),
    <Action label={`Remove ${name}`} act={() => edit(...withValue(name, undefined))}>
      ✕
    </Action>,
  ]);
  return (
    <>
      <Card title="Topology and couplings">
        {valueAt(['synthesis']) !== undefined && !design.nodes && <Topology draft={draft} />}
        <Table label="Couplings" heading={['Entry', 'Normalised', 'That is', 'Remove']} rows={rows} />
        <FaultAt draft={draft} path={['couplings']} />
        <Form
          submit="Add"
          onSubmit={(text) => edit(...withValue(text('entry').trim(), table[text('entry').trim()] ?? 0.01))}
        >
          <Field label="Another entry">
            <input name="entry" required size={6} placeholder="1-4" />
          </Field>
        </Form>
        <Input
          draft={draft}
          size={30}
          label="Strays that the hardware has"
          path={['stray']}
          editsFor={(text) => [[['stray'], wordsIn(text).length > 0 ? wordsIn(text) : undefined]]}
        />
      </Card>
      <ResponsePlot design={design} faded={draft.fault !== null} />
    </>
  );
}
