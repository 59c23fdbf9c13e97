/** From a design file of valid shape to a Design that makes sense. */
import { portsOf } from '../../circuit/wiring.js';
import { formatHz } from '../../sweep/units.js';
import { MAX_POWER_DBM, type Design, type Specification, type SweepWishes } from '../design.js';
import { readBoard } from './board-file.js';
import { doubtsAbout } from './design-doubts.js';
import type { DesignSource } from './design-source.js';
import { mapOf, readBands, readChannels } from './read-bands.js';
import { readKnobs } from './read-knobs.js';
import { readLimits } from './read-limits.js';
import { readSpecification } from './read-specification.js';
import { readWiring, type Target } from './read-wiring.js';

/** `synthesize` is asked for the target only when the file names no couplings. */
export function buildDesign(source: DesignSource, synthesize: (specification: Specification) => Target): Design {
  const { data } = source;
  if (data.bandwidth >= data.center) throw source.error(['bandwidth'], 'must be less than the centre frequency');
  if (data.bandwidth < 1e-6 * data.center)
    throw source.error(['bandwidth'], 'is under a millionth of the centre frequency; is its unit missing?');
  const specification = readSpecification(source);
  const wiring = readWiring(source, specification && (() => synthesize(specification)));
  const { order } = wiring;
  const designed = wiring.entries.slice(0, wiring.designed);
  const channels = readChannels(source, wiring);
  const bands =
    channels?.bands ??
    (data.bands
      ? readBands(source, ['bands'], data.bands)
      : specification && 'bands' in specification
        ? specification.bands
        : [[-1, 1] as const]);
  const { layout, manufacturing } = data;
  for (const key of wiring.nodes ? (['board', 'layout'] as const) : [])
    if (data[key]) throw source.error([key], 'is for plain filters, with one load and no nodes that do not resonate');
  const board = readBoard(source, designed, order);
  if (layout?.loops && layout.loops.length !== order)
    throw source.error(['layout', 'loops'], `needs one place for each of the ${order} resonators`);
  return {
    name: data.name ?? source.file.replace(/^.*[\\/]|\.\w+$/g, ''),
    ...mapOf(source),
    ...wiring,
    unloadedQ: data.unloadedQ,
    impedanceOhm: data.impedance,
    bands,
    ...channels,
    fitSpan: data.fitSpan,
    ...readGuide(source),
    knobs: readKnobs(source, designed, wiring, board),
    board,
    limits: readLimits(source, bands.length, channels?.bandPorts),
    sweep: readSweep(source, portsOf(wiring).length),
    layout: layout && { sideMm: layout.side, lineMm: layout.line, loops: layout.loops },
    manufacturing: {
      etchMm: manufacturing.etch,
      dimensionMm: manufacturing.dimension,
      shiftHz: manufacturing.shift,
      resonatorHz: manufacturing.resonator,
      couplingPercent: manufacturing.coupling,
      screwsOutHz: manufacturing.screwsOut,
    },
    specification,
    warnings: doubtsAbout(source),
  };
}

function readSweep(source: DesignSource, mostPorts: number): SweepWishes {
  const { start, stop, points, ifBandwidth, power, maxPower, averages, segments, ports = 2 } = source.data.sweep;
  if (ports > 2 && ports !== mostPorts)
    throw source.error(['sweep', 'ports'], `must be 1 for S11 alone, 2, or all ${mostPorts} of the design’s`);
  if (start && stop && start >= stop) throw source.error(['sweep', 'stop'], 'must be above the start');
  if (segments && (start ?? stop ?? points))
    throw source.error(['sweep', 'segments'], 'give either segments, or start, stop and points');
  segments?.forEach((segment, k) => {
    if (segment.start >= segment.stop || segment.start <= segments[k - 1]?.stop)
      throw source.error(['sweep', 'segments', k], 'segments must ascend and not overlap');
  });
  if (power !== undefined && power > Math.min(maxPower ?? Infinity, MAX_POWER_DBM)) {
    throw source.error(
      ['sweep', 'power'],
      `is above the ceiling of ${Math.min(maxPower ?? Infinity, MAX_POWER_DBM)} dBm`,
    );
  }
  return {
    startHz: start,
    stopHz: stop,
    points,
    ifBandwidthHz: ifBandwidth,
    powerDbm: power,
    maxPowerDbm: maxPower,
    averages,
    ...(ports !== 2 && { ports }),
    segments: segments?.map((segment) => ({ startHz: segment.start, stopHz: segment.stop, points: segment.points })),
  };
}

/** A WR number is the broad wall in hundredths of an inch, to within a per cent or two. */
const MM_PER_WR = 0.254;
const LIGHT_MM_PER_SECOND = 299_792_458e3;

function readGuide(source: DesignSource): Pick<Design, 'guideCutoffHz'> {
  const { guide, center, bandwidth } = source.data;
  if (!guide) return {};
  const widthMm = typeof guide === 'string' ? MM_PER_WR * Number(guide.replace(/\D/g, '')) : guide.width;
  const guideCutoffHz = LIGHT_MM_PER_SECOND / (2 * widthMm);
  if (!(guideCutoffHz < center - bandwidth))
    throw source.error(['guide'], `passes nothing below ${formatHz(guideCutoffHz, 4)}, so it cannot feed this filter`);
  return { guideCutoffHz };
}
