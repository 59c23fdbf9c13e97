/** Clients and servers that others wrote. See .ci/run for the Debian packages. */
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { readSweep } from '../../src/project/files.js';
import { quietSimulator } from '../support/link-suite.js';
import { cleanUp, gaptune, launch, MAIN, ROOT, scratch } from '../support/product.js';
import { SMALL } from '../support/units.js';

afterEach(cleanUp);

const CLIENT = join(ROOT, 'test/interop/client.py');
const GAPTUNE = `"${process.execPath}" "${MAIN}"`;
const UNTIL = 'until_true() { for _ in $(seq 300); do "$@" >/dev/null 2>&1 && return; sleep 0.1; done; exit 9; }';

/**
 * Port 111 can be bound once, and rpcbind listens on every address. So these run in a network of their own, with
 * loopback alone.
 */
const PRIVATE = [
  ['--net', '--mount'],
  ['--user', '--map-root-user', '--net', '--mount'],
].find((flags) => spawnSync('unshare', [...flags, 'ip', 'link', 'set', 'lo', 'up']).status === 0);

function inPrivateNetwork({ skip }, folder, script) {
  skip(!PRIVATE, 'this machine allows no private network, which port 111 needs');
  return launch(
    'unshare',
    [...PRIVATE, 'bash', '-ec', `trap 'kill $(jobs -p)' EXIT; ${UNTIL}; ip link set lo up; ${script}`],
    { cwd: folder },
  ).ended;
}

test('lxi talks to the simulator’s socket, whose state outlives each connection', async () => {
  const { port } = await quietSimulator();
  const lxi = async (message) =>
    (await launch('lxi', ['scpi', '-a', '127.0.0.1', '-r', '-p', port, '-t', 10, message]).ended).stdout.trim();
  expect(await lxi('*IDN?')).toMatch(/^Agilent Technologies,E8363B,/);
  await lxi('SENS:SWE:POIN 77;:NONSENSE');
  expect(await lxi('sens1:sweep:points?;:syst:err?')).toBe('+77;-113,"Undefined header"');
});

test.each(['socket', 'vxi11'])('pyvisa-py reads 16,001 points from the simulator over %s', async (link) => {
  const { port, renew, resource } = await quietSimulator({ link });
  const { re, im } = renew(16001).s.S12;
  const { stdout, stderr } = await launch('/usr/bin/python3', [
    CLIENT,
    ...(link === 'socket' ? [resource] : ['TCPIP::127.0.0.1::hpib7,16::INSTR', port]),
  ]).ended;
  expect(stderr).toBe('');
  const { values, ...replies } = JSON.parse(stdout);
  expect({ ...replies, count: values.length }).toEqual({ done: '+1', error: '+0,"No error"', count: 2 * 16001 });
  // The simulator applies its calibration, which rounds the last bits.
  expect(Math.max(...re.map((own, k) => Math.hypot(values[2 * k] - own, values[2 * k + 1] - im[k])))).toBeLessThan(
    1e-12,
  );
});

test('lxi and pyvisa-py find the simulator through its portmapper', async (context) => {
  const { status, stdout } = await inPrivateNetwork(
    context,
    scratch()(),
    `
    ${GAPTUNE} simulate --design cavity-8 --link vxi11 --portmapper >resource &
    until_true test -s resource
    lxi scpi -a 127.0.0.1 '*IDN?'
    /usr/bin/python3 "${CLIENT}" TCPIP::127.0.0.1::hpib7,16::INSTR`,
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Agilent Technologies,E8363B,/);
  expect(JSON.parse(stdout.trim().split('\n').at(-1)).values).toHaveLength(32002);
});

test('our VXI-11 client measures through rpcbind and a server made by rpcgen', async (context) => {
  const path = scratch();
  cpSync(join(ROOT, 'test/interop/c'), path(), { recursive: true });
  path('d.json', JSON.stringify({ ...SMALL, sweep: { points: 16001, ifBandwidth: 40e3 } }));
  execFileSync(
    'sh',
    [
      '-ec',
      'rpcgen -h -o core.h core.x; rpcgen -c -o xdr.c core.x; rpcgen -s tcp -o main.c core.x; gcc -w -I/usr/include/tirpc -o server core.c xdr.c main.c -ltirpc',
    ],
    { cwd: path() },
  );
  // rpcbind gives up root for a user that a user namespace does not have.
  context.skip(PRIVATE?.includes('--user'), 'rpcbind needs real root');
  const { status, stderr } = await inPrivateNetwork(
    context,
    path(),
    `
    PATH=$PATH:/usr/sbin:/sbin
    mount -t tmpfs none /run; mkdir /run/rpcbind
    rpcbind -f &
    ${GAPTUNE} simulate --design d.json >resource &
    until_true rpcinfo -p 127.0.0.1
    ./server &
    until_true test -s resource
    until_true rpcinfo -t 127.0.0.1 395183 1
    ${GAPTUNE} measure --instrument TCPIP::127.0.0.1::INSTR --design d.json --out a.s2p`,
  );
  expect(status, stderr).toBe(0);
  expect(readSweep(path('a.s2p')).frequencyHz).toHaveLength(16001);
  expect((await gaptune('extract', path('a.s2p'), '--design', path('d.json'))).status).toBe(0);
});
