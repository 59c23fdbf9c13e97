/** The built station in this process, so that faults can be put into it. */
import { pathToFileURL } from 'node:url';
import { io } from 'socket.io-client';
import { afterEach, expect, test } from 'vitest';
import { Bench } from '../../dist/dashboards/server/bench.js';
import { serveDashboard } from '../../dist/dashboards/server/server.js';
import { designFileOf } from '../../dist/src/project/design-file.js';
import { Project } from '../../dist/src/project/project.js';
import { RemoteAnalysis } from '../../dist/src/station/remote-analysis.js';
import { contentItem } from '../../dist/src/station/replay-items.js';
import { NO_KNOWLEDGE } from '../../src/tuning/knowledge.js';
import { cleanUp, later, ROOT, scratch } from '../support/product.js';
import { SMALL, smallS2p, smallSweep } from '../support/units.js';

afterEach(cleanUp);

const designFile = designFileOf(JSON.stringify(SMALL), 'small.json');

test('a worker that dies is replaced, and the next one goes on from what was known', async () => {
  const script = scratch()(
    'worker.mjs',
    `import { parentPort } from 'node:worker_threads';
     import ${JSON.stringify(pathToFileURL(`${ROOT}dist/src/station/analysis-worker.js`))};
     const answer = parentPort.postMessage.bind(parentPort);
     parentPort.postMessage = (reply) => (reply.value?.result?.advice?.length ? process.exit(1) : answer(reply));`,
  );
  const analysis = new RemoteAnalysis(designFile.design, pathToFileURL(script));
  later(() => analysis.close());
  const { knowledge } = await analysis.run(NO_KNOWLEDGE, 'fewest', (worker) =>
    worker.call('analyse', smallSweep(0, 0.4), []),
  );
  await expect(analysis.run(knowledge, 'fewest', (worker) => worker.call('skip'))).rejects.toThrow(/worker has ended/);
  const { result } = await analysis.run(knowledge, 'fewest', (worker) =>
    worker.call('analyse', smallSweep(0, 0.2), [{ knob: 'g2', change: -0.2 }]),
  );
  expect(result.advice).toMatchObject({
    made: [{ knob: 'g2' }],
    advice: [{ knob: 'g2', change: expect.closeTo(-0.2, 1) }],
  });
});

test('a frame that cannot be drawn up is told to the page, and the next one comes', async () => {
  const bench = new Bench(designFile, { hardware: {}, dataFolder: scratch()(), project: Project.inMemory() });
  const server = await serveDashboard(bench, { port: 0 });
  later(() => server.close().then(() => bench.close()));
  await bench.use({ items: [contentItem(Buffer.from(smallS2p(0.3)), 'a.s2p')] });
  const heard = [];
  const socket = io(server.url, { transports: ['websocket'], forceNew: true })
    .on('frame', ({ state }, acknowledge) => (heard.push(state.advice.length), acknowledge()))
    .on('fault', (cause) => heard.push(cause));
  later(() => socket.disconnect());
  await expect.poll(() => heard.at(-1)).toBe(1);
  const { label } = bench.station.unit;
  bench.station.unit.label = null;
  bench.emit('change');
  await expect.poll(() => heard.at(-1)).toMatch(/null/);
  bench.station.unit.label = label;
  bench.emit('change');
  await expect.poll(() => heard.at(-1)).toBe(1);
});
