/** Which of the published forms a table of couplings is in. The form that makes it a filter of the given band is taken. */
import { InputError } from '../../errors.js';
import { linspace, maxBy, range } from '../../numeric/arrays.js';
import { parseDecimal } from '../../sweep/text.js';
import { fixed, significant } from '../../sweep/units.js';
import { couplingsOf, emptyMatrix, orderOf, type CouplingMatrix } from '../../circuit/coupling-matrix.js';
import { omegaAt, type Band, type FrequencyMap } from '../../circuit/frequency-map.js';
import type { MatrixTable } from './matrix-table.js';
import { passbandsOf, returnLossAt } from '../../circuit/passbands.js';
import { hopsFrom, topologyOf } from '../../circuit/topology.js';

export interface MatrixChoices {
  readonly matrixPorts?: 'ends' | 'last' | 'first' | 'none';
  readonly matrixScale?: 'normalised' | 'k' | 'MHz';
  readonly externalQ?: readonly number[];
  readonly zeroBelow?: number;
}

export interface MatrixReading {
  readonly matrix: CouplingMatrix;
  readonly bands: readonly Band[];
  /** What was taken, and what is in doubt. */
  readonly notes: readonly string[];
}

interface Interpretation {
  readonly matrix: CouplingMatrix;
  readonly form: string;
  readonly score: number;
}
type PortScale = readonly [words: string, toCoupling: (value: number) => number];

/** A reading with less return loss than this is no filter. Predistorted designs have 9 dB. */
const PASSBAND_DB = 8;
/** Free external Qs flatter the N×N reading, so it must be better by this much. */
const FREE_PORTS_DB = 3;
/** Normalised entries below this are an optimiser's residues if there are many. One or two may be meant. */
const RESIDUE = 2e-3;
const PORT_WORDS = { ends: 'the ports at its ends', last: 'the ports last', first: 'the ports first' };

/** The return loss, halved if the passband goes on beyond Ω = ±1: the true form ends it there. */
function scoreOf(matrix: CouplingMatrix): number {
  const { returnLossDb } = passbandsOf(matrix, 201);
  const isTight = Math.max(...returnLossAt(matrix, Float64Array.of(-1.1, 1.1))) < returnLossDb;
  return (isTight ? returnLossDb : returnLossDb / 2) || 0;
}

function isConnected(matrix: CouplingMatrix): boolean {
  return hopsFrom(topologyOf(orderOf(matrix), couplingsOf(matrix)), 0).every(Number.isFinite);
}

/** The resonators' block in each scale that gives it a likely size, inside an (N+2)² matrix with no ports yet. */
function scaledBlocks(block: number[][], map: FrequencyMap, chosen?: string): (Interpretation & { factor: number })[] {
  const strongest = Math.max(0, ...block.flatMap((row, i) => row.slice(0, i).map(Math.abs)));
  const scales = [
    ['normalised', 'normalised couplings', 1],
    ['k', 'coupling coefficients k', map.centerHz / map.bandwidthHz],
    ['MHz', 'coupling bandwidths in MHz', 1e6 / map.bandwidthHz],
    ['GHz', 'coupling bandwidths in GHz', 1e9 / map.bandwidthHz],
    ['Hz', 'coupling bandwidths in Hz', 1 / map.bandwidthHz],
  ] as const;
  const hzPerUnit = [1, 1e6, 1e9].find((hz) =>
    block.every((row, i) => Math.abs(omegaAt(map, row[i] * hz)) < 3 && row[i] > 0),
  );
  return scales
    .filter(([name, , factor]) =>
      chosen ? name === chosen : strongest === 0 || Math.abs(Math.log((strongest * factor) / 0.7)) < 1.7,
    )
    .map(([name, words, factor]) => {
      const matrix = emptyMatrix(block.length);
      block.forEach((row, i) => row.forEach((value, j) => (matrix[i + 1][j + 1] = value * factor)));
      if (hzPerUnit) block.forEach((row, i) => (matrix[i + 1][i + 1] = -omegaAt(map, row[i] * hzPerUnit)));
      const hasDiagonal = name !== 'normalised' && block.some((row, i) => row[i] !== 0);
      const diagonal = hzPerUnit
        ? ', resonant frequencies on the diagonal'
        : hasDiagonal
          ? ', a positive diagonal for a resonator below the centre'
          : '';
      return { matrix, form: words + diagonal, factor, score: 0 };
    });
}

function withPorts(
  inner: CouplingMatrix,
  source: readonly number[],
  load: readonly number[],
  across = 0,
): CouplingMatrix {
  const last = inner.length - 1;
  const matrix = inner.map((row) => [...row]);
  source.forEach((value, i) => (matrix[0][i + 1] = matrix[i + 1][0] = value));
  load.forEach((value, i) => (matrix[last][i + 1] = matrix[i + 1][last] = value));
  matrix[0][last] = matrix[last][0] = across;
  return matrix;
}

function fedAtEnds(inner: CouplingMatrix, source: number, load: number): CouplingMatrix {
  return withPorts(inner, [source], [...new Array<number>(orderOf(inner) - 1).fill(0), load]);
}

const root = (value: number): number => Math.sign(value) * Math.sqrt(Math.abs(value));

function readingsWithPorts(
  { values, ports }: MatrixTable,
  map: FrequencyMap,
  choices: MatrixChoices,
): Interpretation[] {
  const size = values.length;
  const places = { ends: [0, size - 1], last: [size - 2, size - 1], first: [0, 1] } as const;
  const fraction = map.bandwidthHz / map.centerHz;
  return (['ends', 'last', 'first'] as const).flatMap((place) => {
    const isNamed = ports !== null && !choices.matrixPorts;
    if (size < 3 || (isNamed ? place !== 'ends' : (choices.matrixPorts ?? place) !== place)) return [];
    const [s, l] = isNamed ? ports : places[place];
    if (Math.max(Math.abs(values[s][s]), Math.abs(values[l][l])) > RESIDUE) return [];
    const nodes = range(0, size).filter((node) => node !== s && node !== l);
    const block = nodes.map((i) => nodes.map((j) => values[i][j]));
    return scaledBlocks(block, map, choices.matrixScale).flatMap(({ matrix: inner, form, factor }) => {
      const external: PortScale = [', external Qs at the ports', (q) => q && root(1 / (q * fraction))];
      const others: PortScale[] = [
        [', external bandwidths at the ports', (value) => root(value * factor)],
        [', ports scaled by the root of the bandwidth', (value) => value * Math.sqrt(factor)],
        [', normalised ports', (value) => value],
      ];
      const scales: PortScale[] = [['', (value) => value * factor], external, ...(factor === 1 ? [] : others)];
      return scales.flatMap(([words, toCoupling]) => {
        const [source, load] = [s, l].map((port) => nodes.map((node) => toCoupling(values[port][node])));
        const matrix = withPorts(inner, source, load, values[s][l] * factor);
        const where = isNamed ? 'the ports as its headings name them' : PORT_WORDS[place];
        return isConnected(matrix)
          ? [{ matrix, form: `(N+2)×(N+2) with ${where}, ${form}${words}`, score: scoreOf(matrix) }]
          : [];
      });
    });
  });
}

/** The ways to take the ports' figures that stand beside an N×N matrix, as in "Qe1 = 43.4" or "R1 = RN = 1.07". */
function statedPorts({ remarks }: MatrixTable, map: FrequencyMap, { externalQ }: MatrixChoices): number[][] {
  const figures = (name: string): number[] =>
    [...remarks.join('\n').matchAll(new RegExp(String.raw`\b(?:${name})[\s=:,;"]{1,9}(\d+(?:[.,]\d+)?)`, 'gi'))].map(
      ([, digits]) => parseDecimal(digits),
    );
  const q = externalQ ?? figures(String.raw`(?:external Q|Q_?(?:ext|e|in|out|s|l))[_,]?(?:\d{1,2}|n|s|l|in|out|i|o)?`);
  return [
    q.map((value) => root(map.centerHz / map.bandwidthHz / value)),
    ...(externalQ
      ? []
      : [
          q.map((value) => root(1 / value)),
          figures(String.raw`R_?(?:\d{1,2}|n|s|l|in|out)`).map(root),
          figures(String.raw`M_?(?:S1|01|[\dN]{1,2}L)`),
        ]),
  ].filter((pair) => pair.length > 0 && pair.every(Number.isFinite));
}

function readingsWithoutPorts(
  table: MatrixTable,
  map: FrequencyMap,
  choices: MatrixChoices,
  stated: number[][],
): Interpretation[] {
  const pairs = stated.length > 0 ? stated : Array.from(linspace(0.6, 1.4, 81), (coupling) => [coupling]);
  return scaledBlocks(table.values, map, choices.matrixScale).flatMap(({ matrix: inner, form }) =>
    pairs
      .map(([source, load = source]) => fedAtEnds(inner, source, load))
      .filter(isConnected)
      .map((matrix) => ({ matrix, form: `N×N with external Qs, ${form}`, score: scoreOf(matrix) })),
  );
}

function chooseReading(table: MatrixTable, map: FrequencyMap, choices: MatrixChoices): Interpretation {
  const ports = choices.externalQ ? 'none' : choices.matrixPorts;
  const stated = statedPorts(table, map, choices);
  const full = readingsWithPorts(table, map, { ...choices, matrixPorts: ports });
  const bare = (ports ? ports === 'none' : !table.ports) ? readingsWithoutPorts(table, map, choices, stated) : [];
  const [best, bestBare] = [full, bare].map((readings): Interpretation | undefined =>
    readings.length > 0 ? maxBy(readings, ({ score }) => score) : undefined,
  );
  if (
    bestBare &&
    (!best || bestBare.score > Math.max(PASSBAND_DB, best.score + (stated.length > 0 ? 0 : FREE_PORTS_DB)))
  ) {
    if (stated.length > 0) return bestBare;
    const q = significant(map.centerHz / map.bandwidthHz / bestBare.matrix[0][1] ** 2, 3);
    throw new InputError(
      `this looks like an N×N matrix of ${table.values.length} resonators, without the source and the load. Give its external Qs with --external-q (${q} would give ${fixed(passbandsOf(bestBare.matrix).returnLossDb, 0)} dB of return loss); or, if it does hold the ports, say where with --matrix-ports`,
    );
  }
  if (!best)
    throw new InputError(
      'no form makes this a filter of the given centre and bandwidth: the ports’ own entries must be zero, every node must be coupled, and the couplings must be of a usual size. See --matrix-ports and --matrix-scale',
    );
  return best.score >= PASSBAND_DB ? best : full[0];
}

export function interpretMatrix(table: MatrixTable, map: FrequencyMap, choices: MatrixChoices = {}): MatrixReading {
  const { matrix: read, form } = chooseReading(table, map, choices);
  const countBelow = (level: number): number =>
    read.flatMap((row, i) => row.slice(i)).filter((value) => value !== 0 && Math.abs(value) < level).length;
  const level = choices.zeroBelow ?? (countBelow(RESIDUE) >= Math.max(3, orderOf(read) / 2) ? RESIDUE : 1e-6);
  const matrix = read.map((row) => row.map((value) => (Math.abs(value) < level ? 0 : value)));
  const { returnLossDb, bands } = passbandsOf(matrix);
  const isFilter = returnLossDb >= PASSBAND_DB;
  const notes = [
    `Read as ${form}: ${orderOf(matrix)} poles, with ${fixed(returnLossDb, 1)} dB of return loss${isFilter && bands.length > 1 ? ` in ${bands.length} bands` : ''}.`,
    countBelow(level) > 0 &&
      `${countBelow(level)} entries below ${level} were taken for residues and left out; --zero-below sets the level.`,
    !isFilter &&
      'That is no passband from edge to edge. Check --bandwidth, or settle the form with --matrix-ports and --matrix-scale.',
  ];
  return { matrix, bands: isFilter ? bands : [[-1, 1]], notes: notes.filter((note) => note !== false) };
}
