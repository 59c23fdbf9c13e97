/** A resonator that is far lossier than the rest, as from a cracked joint, or all of them against earlier units. */
import { dissipation } from '../../circuit/frequency-map.js';
import { hopsFrom } from '../../circuit/topology.js';
import { neighboursOf, portsOf } from '../../circuit/wiring.js';
import type { Design } from '../../design/design.js';
import { median, minBy, range } from '../../numeric/arrays.js';
import { has } from '../../sweep/sweep.js';
import { significant } from '../../sweep/units.js';
import { describesUnit, type Examination } from '../examination.js';
import type { Fault } from '../fault.js';

/** Sound resonators differ by a quarter, and a fit may add as much again. Against the same one of earlier units, less will do. */
const LEAST_RATIO = { toOthers: 3, toEarlier: 2.2 };
/** In δ. Less than this much more loss costs under 0.1 dB, and a fit's own error can make it. */
const LEAST_EXCESS = 0.012;
/** Beyond this many times the threshold, it is sure. */
const SURE = 1.5;

function isInUnseenChannel(resonator: number, design: Design, traces: readonly string[] = []): boolean {
  if (!design.bandPorts) return false;
  const [hops, ports] = [hopsFrom(neighboursOf(design), resonator, 0), portsOf(design)];
  const port = minBy(range(1, ports.length), (each) => hops[ports[each]]);
  return traces.every((name) => !name.includes(String(port + 1)));
}

export function lowQ({ extraction, design, yardstick, sweep }: Examination): Fault[] {
  if (!describesUnit(extraction)) return [];
  const { order } = design;
  const losses = extraction.unloadedQ.map((q) => dissipation(design, q));
  const earlier = yardstick?.unloadedQ.map((q) => dissipation(design, q));
  const growth = earlier && losses.map((loss, k) => loss / earlier[k]);
  const faults = range(0, order > 1 ? order : 0).flatMap((k): Fault[] => {
    const ratio = growth ? growth[k] / median(growth.toSpliced(k, 1)) : losses[k] / median(losses.toSpliced(k, 1));
    const least = LEAST_RATIO[growth ? 'toEarlier' : 'toOthers'];
    if (!(ratio > least && losses[k] * (1 - 1 / ratio) > LEAST_EXCESS)) return [];
    const isDisputed = extraction.ambiguity?.withheld.includes(`${k + 1}-${k + 1}`) ?? false;
    const unseen = k === 0 && !has(sweep, 'S11') ? 1 : k === order - 1 && !has(sweep, 'S22') ? 2 : 0;
    const doubts = [
      isDisputed && ' More than one matrix fits, so it may be a neighbour: touch each in turn to see which.',
      isInUnseenChannel(k + 1, design, extraction.traces) &&
        ' But its channel was seen from the common port alone, which may mislead: move the cable there first.',
      unseen > 0 &&
        !design.bandPorts &&
        ` A pad or a bad cable at port ${unseen} looks much the same in this sweep: measure the filter turned round.`,
    ];
    const doubt = doubts.filter(Boolean).join('');
    return [
      {
        kind: 'low-q',
        where: String(k + 1),
        text: `Resonator ${k + 1} has a Q of ${significant(extraction.unloadedQ[k], 2)}, ${significant(ratio, 2)} times less than ${growth ? 'earlier units would have it' : 'the others'}. Check its joint and its screw before tuning.${doubt}`,
        sureness: doubt ? 'possible' : ratio > SURE * least ? 'sure' : 'likely',
      },
    ];
  });
  if (
    faults.length > 0 ||
    !growth ||
    !(median(growth) > LEAST_RATIO.toEarlier && median(losses) - median(earlier) > LEAST_EXCESS)
  )
    return faults;
  const text = `All resonators have a low Q: about ${significant(median(extraction.unloadedQ), 2)}, where earlier units had ${significant(median(yardstick!.unloadedQ), 2)}. Check the lid, its screws and the plating before tuning.`;
  return [{ kind: 'low-q', where: '', text, sureness: 'likely' }];
}
