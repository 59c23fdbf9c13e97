/**
 * A pad at a port whose reflection was not measured. The fit takes both feeds to have the same loss there, and would blame
 * the last resonator. So the sweep is fitted again with that loss free, and if that is far better, the pad is taken out of it.
 */
import type { Extraction } from '../../extraction/extraction.js';
import { fitDataOf } from '../../extraction/fit-data.js';
import { Model } from '../../extraction/posterior/model.js';
import { search } from '../../extraction/search/search.js';
import { largest, median } from '../../numeric/arrays.js';
import { scale } from '../../numeric/complex.js';
import { has, mapSweep, type Sweep } from '../../sweep/sweep.js';
import { traceSweepOf } from '../../sweep/trace.js';
import { misfitOf, type Examination } from '../examination.js';

/** One way: 0.75 dB. */
const LEAST_NEPERS = 0.086;
/** A pad leaves the tied fit at least this poor, or one of its Qs this many times lower than the rest. */
const SUSPECT = { misfit: 0.01, lossRatio: 2 };
/** The free fit has to leave no more than this share of what the tied one does, or no more at all and no odd Q. */
const MOST_SHARE = 0.5;
const DB_PER_NEPER = 20 / Math.LN10;

const oddness = (losses: readonly number[]): number => largest(losses) / median(losses);

/** The sweep without the pad, and how to put the pad back into its fit. */
export function hiddenPad({
  sweep,
  design,
  extraction,
}: Examination): { sweep: Sweep; seenIn(fit: Extraction): Extraction } | null {
  const isOnePath = has(sweep, 'S11') !== has(sweep, 'S22') && (has(sweep, 'S21') || has(sweep, 'S12'));
  if (!extraction.matrix || !isOnePath || design.bandPorts) return null;
  const isOdd = oddness(extraction.unloadedQ.map((q) => 1 / q)) > SUSPECT.lossRatio;
  if (!isOdd && extraction.trusted && misfitOf(extraction) < SUSPECT.misfit) return null;
  const port = has(sweep, 'S11') ? 1 : 0;
  const model = new Model(design, { isFeedLossFree: true });
  const fit = search(model, fitDataOf(traceSweepOf(sweep), design), { budgetShare: 1 / 3 }).solutions.at(0);
  const nepers = fit ? fit.feeds[port].nepers - fit.feeds[1 - port].nepers : 0;
  if (!fit || nepers < LEAST_NEPERS) return null;
  const share = fit.residual.rms / extraction.fitRms;
  if (share > MOST_SHARE && !(share <= 1 && isOdd && oddness(fit.losses) < SUSPECT.lossRatio)) return null;
  return {
    sweep: mapSweep(sweep, (point) => ({
      ...point,
      S21: scale(point.S21, Math.exp(nepers)),
      S12: scale(point.S12, Math.exp(nepers)),
    })),
    seenIn: (own) =>
      own.feeds
        ? {
            ...own,
            feeds: own.feeds.with(port, { ...own.feeds[port], lossDb: own.feeds[port].lossDb + nepers * DB_PER_NEPER }),
          }
        : own,
  };
}
