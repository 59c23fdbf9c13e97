/** The links that need a serial port or a native library. See .ci/run for the Debian packages. */
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test } from 'vitest';
import { sweepError } from '../support/devices.js';
import { connected, linkSuite, planOf, quietSimulator } from '../support/link-suite.js';
import { cleanUp, launch, ROOT, scratch } from '../support/product.js';

afterEach(cleanUp);

/** A pseudo-terminal whose other end is the simulator's socket. */
async function terminalTo({ port }) {
  const link = scratch()('tty');
  launch('socat', [`pty,raw,echo=0,link=${link},ignoreeof`, `tcp:127.0.0.1:${port},nodelay`]);
  await expect.poll(() => existsSync(link)).toBe(true);
  return link;
}

describe('a Prologix adapter on a serial port', () =>
  linkSuite('prologix', async (simulator) => `PRLGX-ASRL::${await terminalTo(simulator)}::16::INSTR`));

describe('a VISA library', () =>
  linkSuite('socket', ({ port }) => {
    const path = scratch();
    execFileSync('gcc', ['-shared', '-fPIC', '-o', path('libvisa.so'), join(ROOT, 'test/interop/c/visa.c')]);
    Object.assign(process.env, { GAPTUNE_VISA: path('libvisa.so'), FAKE_VISA_PORT: path('port', String(port)) });
    return 'GPIB0::16::INSTR';
  }));

test('a NanoVNA on a serial port', async () => {
  const simulator = await quietSimulator({ model: 'nanovna' });
  const expected = simulator.renew(201);
  const analyzer = await connected(`ASRL${await terminalTo(simulator)}::INSTR`, planOf(201));
  expect(sweepError((await analyzer.capture()).sweep, expected, ['S11', 'S21'])).toBeLessThan(1e-8);
});
