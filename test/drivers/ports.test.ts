/** Sweeps of one port, and of three or four, over real sockets. */
import { afterEach, expect, test } from 'vitest';
import { openAnalyzer } from '../../drivers/open-analyzer.js';
import { startSimulator } from '../../drivers/simulator/simulator.js';
import { magnitudes } from '../../src/numeric/complex-vector.js';
import { readExample } from '../../src/project/design-file.js';
import { sweepPlanFor } from '../../src/station/sweep-plan.js';
import { namedTraces, traceNamed } from '../../src/sweep/sweep.js';
import { multiplexerDesign } from '../support/networks.js';
import { cleanUp, later } from '../support/product.js';

afterEach(cleanUp);

const withPorts = (design, ports) => ({ ...design, sweep: { ports, points: 101 } });
const [DUPLEXER, TRIPLEXER] = [
  withPorts(readExample('duplexer').design, 3),
  withPorts(multiplexerDesign([3, 3, 3], 1), 4),
];

const COUNT = 'CALC1:PAR:COUN?';

async function bench(design, model) {
  const simulator = await startSimulator(design, { model, timeScale: 0 });
  later(simulator.close);
  const analyzer = await openAnalyzer(simulator.resource, sweepPlanFor(design));
  later(() => analyzer.close());
  const traces = async () =>
    String(
      await simulator.instrument.execute(
        { ena: COUNT, cmt: COUNT, siglent: 'DISP:WIND:TRAC2?' }[model] ?? 'CALC1:PAR:CAT?',
      ),
    );
  return { simulator, analyzer, traces };
}

test.each(
  ['p5004b', 'ena', 'znb', 'cmt', 'siglent'].flatMap((model) => [
    [model, 3, DUPLEXER],
    [model, 4, TRIPLEXER],
  ]),
)('a %s gives every trace of %d ports, and is left with its own', async (model, ports, design) => {
  const { simulator, analyzer, traces } = await bench(design, model);
  const before = await traces();
  const { sweep, conditions } = await analyzer.capture();
  expect([namedTraces(sweep).length, conditions.correction.state]).toEqual([ports ** 2, 'on']);
  for (const [name, truth] of namedTraces(simulator.testSet.filter.sweep(sweep.frequencyHz, null))) {
    const measured = magnitudes(traceNamed(sweep, name));
    expect(Math.max(...magnitudes(truth).map((size, k) => Math.abs(size - measured[k]))), name).toBeLessThan(0.03);
  }
  await analyzer.close();
  expect(await traces()).toBe(before);
});

test.each(['pna', 'old-pna', 'e5062a'])(
  'a %s says that it has two ports, before anything is changed',
  async (model) => {
    const { simulator, analyzer } = await bench(DUPLEXER, model);
    await expect(analyzer.capture()).rejects.toThrow('the design sweeps 3 ports, and this analyzer has 2');
    expect(simulator.instrument.channel.sweeps).toBe(0);
  },
);

test.each(['pna', 'ena', 'znb'])('a %s sweeps S11 alone', async (model) => {
  const { analyzer } = await bench(withPorts(readExample('cavity-8').design, 1), model);
  expect((await analyzer.capture()).sweep.missing).toEqual(['S21', 'S12', 'S22']);
});

test.each([
  ['RESPT,2,1', 2, 'changed'],
  ['SOLT1,1,0', 2, 'changed'],
  ['SOLT1,1,0', 1, 'on'],
  ['SOLT2,1,2', 3, 'changed'],
  ['SOLT4,1,2,3,4', 3, 'on'],
])('an ENA’s calibration %s, for %d ports, is %s', async (kind, ports, state) => {
  const { simulator, analyzer } = await bench(withPorts(DUPLEXER, ports), 'ena');
  simulator.instrument.calibrationKind = kind;
  expect((await analyzer.capture()).conditions.correction.state).toBe(state);
});

test('a guided calibration on four ports leaves out those that an earlier one used', async () => {
  const { simulator, analyzer } = await bench(DUPLEXER, 'p5004b');
  await simulator.instrument.execute("SENS:CORR:COLL:GUID:CONN:PORT4 'APC 3.5 male'");
  expect(await analyzer.calibration.begin(['APC 3.5 female', 'APC 3.5 male'], '85052D')).toHaveLength(7);
});
