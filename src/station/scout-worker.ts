import { isDeepStrictEqual } from 'node:util';
import { workerData, type MessagePort } from 'node:worker_threads';
import { Likelihood } from '../extraction/posterior/likelihood.js';
import { Model } from '../extraction/posterior/model.js';
import { Posterior } from '../extraction/posterior/posterior.js';
import { Race } from '../extraction/search/race.js';
import { START, type Errand, type Report } from './scout-threads.js';

const port = workerData as MessagePort;
let model: Model | undefined;

port.on('message', ({ number, heat, states }: Errand) => {
  const { design, options, data, likelihood, fits, likeliest, starts, first } = heat;
  let race: Race | undefined;
  for (let start = starts.length - 1; start > 0; start--) {
    if (Atomics.compareExchange(states, start, START.free, START.taken) !== START.free) continue;
    if (!race) {
      if (!model || !isDeepStrictEqual([model.design, model.options], [design, options]))
        model = new Model(design, options);
      const { noise, freedoms, leastModelError } = likelihood;
      race = new Race(new Posterior(model, data, new Likelihood(noise, freedoms, leastModelError)), fits, likeliest);
    }
    port.postMessage({ number, start, trail: race.scout(starts[start], first) } satisfies Report);
    Atomics.store(states, start, START.done);
    Atomics.notify(states, start);
  }
});
