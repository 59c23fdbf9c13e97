import { stringify } from 'yaml';
import { InputError } from '../errors.js';
import { orderOf, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { designLoss, type Design } from '../design/design.js';
import { hzAt, omegaAt } from '../circuit/frequency-map.js';
import { couplingsByName, matrixCsv } from '../design/matrices/matrix-text.js';
import { responseSweep, rippleGrid, wiringOf } from '../circuit/response.js';
import { nodesOf } from '../circuit/wiring.js';
import { largest, linspace } from '../numeric/arrays.js';
import { decibels } from '../numeric/complex-vector.js';
import { designFileOf, type DesignFile } from '../project/design-file.js';
import { checkWritable, writeWhole } from '../project/files.js';
import { frequenciesOf, sweepPlanFor } from '../station/sweep-plan.js';
import { namedTraces, type Sweep } from '../sweep/sweep.js';
import { formatTouchstone, touchstoneExtension } from '../sweep/touchstone.js';
import { fixed, formatHz, significant } from '../sweep/units.js';
import { analyse } from '../synthesis/analyse.js';
import { bandTable, crowdedChannels, type BandFigures } from '../synthesis/band-table.js';
import { dimensionsOf, type Dimensions } from '../synthesis/dimensions.js';
import { offerText } from '../synthesis/mask/meet-mask.js';
import { synthesizeIn } from '../synthesis/parse-design.js';
import { rankedTopologies, type RankedTopology } from '../synthesis/ranked-topologies.js';
import { storedJoulesPerWatt } from '../synthesis/stored-energy.js';
import type { Synthesis } from '../synthesis/synthesize.js';
import { pictureSvg } from '../verification/html.js';
import { decibelAxes, inGHz, linePlot } from '../verification/picture.js';
import { leastUnloadedQ, missesOf, targetResults } from '../verification/target-results.js';
import { EXIT, raiseStatus } from './exit.js';
import { print, printJson, signed, table, warningLines } from './output.js';
import { designNamed } from './settings.js';

interface Options {
  readonly s2p?: string;
  readonly csv?: string;
  readonly out?: string;
  readonly plot?: string;
  readonly energy?: string;
  readonly solution: number;
  readonly force?: boolean;
  readonly json?: boolean;
}

export function run(name: string, options: Options): void {
  const designFile = designNamed(name);
  const { design, source } = designFile;
  const synthesis: Synthesis = design.specification
    ? synthesizeIn(source, design.specification)
    : analyse(design.target, design.nodes);
  if (synthesis.matrix.length !== design.target.length && (design.nodes ?? synthesis.nodes))
    throw source.error(['couplings'], 'has other nodes than "synthesis" gives; take one of the two out');
  const solutions = [synthesis.matrix, ...synthesis.alternatives];
  const matrix = solutions[options.solution - 1];
  if (!matrix) throw new InputError(`--solution: this topology has ${solutions.length}`);
  const [bands, dimensions] = [bandTable(matrix, design), dimensionsOf(matrix, design)];

  const extension = touchstoneExtension(responseSweep(matrix, 0, design, new Float64Array(0)));
  if (design.bandPorts && options.s2p?.toLowerCase().endsWith(extension) === false)
    throw new InputError(`--s2p: this design has more than two ports, so the name has to end in ${extension}`);
  const writers = {
    s2p: () => formatTouchstone(responseOf(matrix, design), [`The synthesized response of ${design.name}`]),
    csv: () => matrixCsv(matrix, design.nodes),
    out: () => completeDesign(designFile, matrix),
    plot: () => plotOf(matrix, design),
    energy: () => energyCsv(matrix, design),
  };
  const outputs = Object.entries(writers).flatMap(([flag, write]) => {
    const path = options[flag as keyof typeof writers];
    return path === undefined ? [] : [{ path, content: write() }];
  });
  for (const { path } of outputs) checkWritable(path, options.force ?? false);
  for (const { path, content } of outputs) writeWhole(path, content, options.force);

  const results = targetResults(design, matrix);
  const [misses, leastQ] = [missesOf(results), leastUnloadedQ(design, matrix)];
  const warnings = [...misses, ...crowdedChannels(bands, design)];
  const energies = storedJoulesPerWatt(matrix, design, rippleGrid(design.bands, design.order, 24)).map(largest);
  const topologies = design.specification?.method === 'mask' ? rankedTopologies(design.specification) : undefined;
  if (options.json)
    printJson({
      ...synthesis,
      nodes: nodesOf(wiringOf(matrix, design.nodes)).map(({ name }) => name),
      matrix,
      alternatives: solutions.filter((other) => other !== matrix),
      center: design.centerHz,
      bandwidth: design.bandwidthHz,
      bands,
      dimensions,
      limits: results,
      leastUnloadedQ: leastQ,
      storedEnergyJoulesPerWatt: energies,
      topologies,
      warnings,
    });
  else
    print(
      design.nodes
        ? `${design.name}: ${energies.length} resonators`
        : `${design.name}: ${orderOf(matrix)} poles, ${synthesis.zeros.length} zeros, ε = ${significant(synthesis.epsilon, 6)}; solution ${options.solution} of ${solutions.length}`,
      ...warningLines(warnings),
      ...choicesOf(synthesis, topologies),
      ...describe(couplingsByName(matrix, design.nodes), bands, dimensions, energies),
      '',
      `Resonator ${energies.indexOf(largest(energies)) + 1} stores the most, and so limits the power.`,
      ...(leastQ === null ? [] : [`This matrix keeps its limits down to a Q of ${significant(leastQ, 3)}.`]),
    );
  if (misses.length > 0) raiseStatus(EXIT.failed);
}

/** For a mask: the orders beside the one that was taken, and the ways to build it. */
function choicesOf({ offers, matrix }: Synthesis, topologies: readonly RankedTopology[] = []): string[] {
  if (!offers) return [];
  const { binding } = offers.find(({ poles }) => poles === orderOf(matrix))!;
  return [
    offers.map(offerText).join(' · '),
    `The margin is set by the ${binding.join('; ')}.`,
    '',
    ...table([
      ['topology, easiest first', 'cross couplings', 'negative', 'spread', 'solutions that a sweep cannot tell apart'],
      ...topologies.map((each) => [
        each.name,
        each.crossCouplings,
        each.negative,
        fixed(each.spread, 1),
        each.solutions,
      ]),
    ]),
  ];
}

function energyCsv(matrix: CouplingMatrix, design: Design): string {
  const frequencyHz = frequenciesOf(sweepPlanFor(design).segments);
  const energies = storedJoulesPerWatt(
    matrix,
    design,
    frequencyHz.map((hz) => omegaAt(design, hz)),
  );
  const heading = ['Frequency (Hz)', ...energies.map((_, k) => `Resonator ${k + 1} (J/W)`)];
  const rows = Array.from(frequencyHz, (hz, k) => [hz, ...energies.map((own) => significant(own[k], 5))]);
  return [heading, ...rows].map((row) => `${row.join()}\n`).join('');
}

function responseOf(matrix: CouplingMatrix, design: Design): Sweep {
  const frequencyHz = frequenciesOf(sweepPlanFor(design).segments);
  return {
    ...responseSweep(matrix, designLoss(design), design, frequencyHz),
    referenceOhm: [design.impedanceOhm, design.impedanceOhm],
  };
}

function plotOf(matrix: CouplingMatrix, design: Design): string {
  const frequencyHz = linspace(hzAt(design, design.bands[0][0] - 1), hzAt(design, design.bands.at(-1)![1] + 1), 2001);
  const sweep = responseSweep(matrix, designLoss(design), design, frequencyHz);
  const curves = [
    ...namedTraces(sweep)
      .filter(([name]) => /^S[2-9]1$/.test(name))
      .map(([label, trace], k) => ({
        label,
        x: inGHz(frequencyHz),
        y: decibels(trace),
        colour: k % 2 ? '#00796b' : '#0b57d0',
      })),
    { label: 'S11', x: inGHz(frequencyHz), y: decibels(sweep.s.S11), colour: '#b35900', dash: [5, 2] },
  ];
  return pictureSvg(linePlot(design.name, curves, [], decibelAxes(-80))).text;
}

/** The design with its couplings written out. It is read back, so that a file that would not load is never written. */
function completeDesign({ design, source }: DesignFile, matrix: CouplingMatrix): string {
  const text = stringify(
    {
      format: source.data.format,
      name: design.name,
      ...source.plain(),
      bands: design.bandPorts ? undefined : (source.plain().bands ?? design.bands),
      couplings: couplingsByName(matrix, design.nodes),
    },
    { aliasDuplicateObjects: false },
  );
  designFileOf(text, 'the completed design');
  return text;
}

function describe(
  entries: Readonly<Record<string, number>>,
  bands: readonly BandFigures[],
  { resonatorsHz, k, externalQ, nessDelaysSeconds, knobs }: Dimensions,
  energies: readonly number[],
): string[] {
  const couplings = Object.entries(entries).map(([entry, value]) => [
    entry,
    signed(value, 5),
    entry in k
      ? `k = ${significant(k[entry], 4)}`
      : entry in externalQ
        ? `Qe = ${significant(externalQ[entry], 4)}`
        : '',
  ]);
  const bandRows = bands.map((band) => [
    `${formatHz(band.fromHz, 5)} to ${formatHz(band.toHz, 5)}`,
    `${fixed(band.returnLossDb)} dB`,
    `${fixed(band.leastInsertionLossDb)} to ${fixed(band.worstInsertionLossDb)} dB`,
    `${fixed(band.delayVariationSeconds * 1e9)} ns`,
    band.isolationDb === null ? '' : `${fixed(band.isolationDb, 1)} dB`,
  ]);
  const knobRows = knobs.map(({ knob, setting, unit, outsideCurve, outsideRange }) => [
    knob,
    `${fixed(setting, 3)} ${unit}`,
    [outsideCurve && 'outside its curve, so extrapolated', outsideRange && 'outside its range']
      .filter((text) => text)
      .join('; '),
  ]);
  return [
    table([['entry', 'M', ''], ...couplings]),
    table([['band', 'return loss', 'insertion loss', 'delay variation', 'isolation to the next'], ...bandRows]),
    table([
      ['resonator', 'frequency', 'Ness delay', 'most stored energy'],
      ...resonatorsHz.map((hz, n) => [
        n + 1,
        formatHz(hz),
        n < nessDelaysSeconds.length ? `${fixed(nessDelaysSeconds[n] * 1e9, 3)} ns` : '',
        `${significant(energies[n] * 1e9, 3)} nJ/W`,
      ]),
    ]),
    ...(knobs.length > 0 ? [table([['knob', 'setting on its curve', ''], ...knobRows])] : []),
  ].flatMap((lines) => ['', ...lines]);
}
