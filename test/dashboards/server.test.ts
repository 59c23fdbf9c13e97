import { readdirSync, symlinkSync } from 'node:fs';
import { request } from 'node:http';
import { io } from 'socket.io-client';
import { afterEach, expect, test } from 'vitest';
import { range } from '../../src/numeric/arrays.js';
import { cleanUp, gaptune, later, startStation } from '../support/product.js';
import { SMALL } from '../support/units.js';

afterEach(cleanUp);

function statusOf(url, path, headers = {}, body) {
  return new Promise((resolve, reject) => {
    const { hostname, port } = new URL(url);
    request({ hostname, port, path, headers, method: body ? 'POST' : 'GET' }, (reply) =>
      resolve(reply.resume().statusCode),
    )
      .on('error', reject)
      .end(body);
  });
}

function socketTo(url, extraHeaders) {
  const socket = io(new URL(url).origin, {
    transports: ['websocket'],
    reconnection: false,
    forceNew: true,
    extraHeaders,
  });
  later(() => socket.disconnect());
  return socket;
}

const admits = (url, headers) =>
  new Promise((resolve) =>
    socketTo(url, headers)
      .on('connect', () => resolve(true))
      .on('connect_error', () => resolve(false)),
  );

test('another host or origin is refused, on HTTP and on the socket', async () => {
  const { url } = await startStation('--design', 'triple-band');
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const own = { origin: new URL(url).origin };
  expect([await statusOf(url, '/api/state', own), await admits(url, own)]).toEqual([200, true]);
  for (const headers of [
    { origin: 'http://other.example' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
    { host: 'other.example', origin: 'http://other.example' },
  ]) {
    expect([await statusOf(url, '/api/state', headers), await admits(url, headers)]).toEqual([403, false]);
  }
  expect(await statusOf(url, '/api/command', { 'content-type': 'text/plain' }, '{"type":"next"}')).toBe(415);
});

test('--host needs the token for everything', async () => {
  const { url } = await startStation('--design', 'triple-band', '--host', '127.0.0.1');
  const token = new URL(url).searchParams.get('token');
  expect([await statusOf(url, '/'), await statusOf(url, '/api/state?token=wrong'), await admits(url)]).toEqual([
    401,
    401,
    false,
  ]);
  const cookie = (await fetch(url)).headers.get('set-cookie').split(';')[0];
  expect([
    await statusOf(url, '/api/state', { authorization: `Bearer ${token}` }),
    await admits(url, { cookie }),
  ]).toEqual([200, true]);
  expect((await gaptune('station', '--host', '127.0.0.1', '--token', 'short')).status).toBe(2);
});

test('messages are validated, and limited in size and rate', async () => {
  const station = await startStation('--design', 'triple-band');
  for (const message of [
    null,
    { type: 'constructor' },
    { type: 'hold', held: 'yes' },
    { type: 'next', more: 1 },
    { type: 'note', text: 'x'.repeat(3000) },
  ])
    expect((await station.send(message)).error).toMatch(/not a valid command/);
  expect((await station.send({ type: 'report', changes: [{ knob: 'g99', change: 1 }] })).error).toMatch(
    /no knob "g99"/,
  );
  expect(
    await statusOf(station.url, '/api/command', { 'content-type': 'application/json', 'content-length': 2 ** 26 }, '{'),
  ).toBe(413);
  const socket = socketTo(station.url);
  const replies = await Promise.all(
    range(0, 500).map(() => socket.emitWithAck('command', { type: 'hold', held: false })),
  );
  expect(replies.filter(({ error }) => /too many/.test(error)).length).toBeGreaterThan(100);
  await expect.poll(station.state).toMatchObject({ link: { status: 'live' } });
});

test('the page reaches no file outside the data folder', async () => {
  const station = await startStation('--design', 'triple-band');
  const outside = station.data('outside.json', JSON.stringify(SMALL));
  if (process.platform !== 'win32') symlinkSync(outside, station.data('data/link.json'));
  for (const name of [outside, '../outside.json', 'link.json', '../examples/cavity-8']) {
    for (const type of ['storedDesign', 'calStored', 'example'])
      expect((await station.send({ type, name })).error).toMatch(/no such file|no example/);
  }
  for (const path of ['/../../../package.json', '/%2e%2e/server/server.js', '/api/export/../../package.json'])
    expect(await statusOf(station.url, path)).toBe(404);
  await station.send({ type: 'serial', serial: '../../up' });
  await expect.poll(async () => (await station.send({ type: 'save' })).message).toMatch(/Saved/);
  expect(readdirSync(station.data('data')).filter((name) => name.startsWith('up-'))).toHaveLength(2);
  expect(readdirSync(station.data()).sort()).toEqual(['data', 'outside.json']);
});

test('a page that does not keep up misses frames, and the measurement goes on', async () => {
  const station = await startStation('--design', 'triple-band');
  const frames = [];
  socketTo(station.url).on('frame', (frame, acknowledge) => frames.push({ frame, acknowledge }));
  await expect.poll(() => frames.length).toBe(1);
  const later = frames[0].frame.state.sweeps + 8;
  await expect.poll(async () => (await station.state()).sweeps).toBeGreaterThan(later);
  expect(frames).toHaveLength(1);
  frames[0].acknowledge();
  await expect.poll(() => frames[1]?.frame.state.sweeps).toBeGreaterThan(later);
});
