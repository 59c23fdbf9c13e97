import { readdirSync, readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { extname } from 'node:path';
import fastify, { type FastifyInstance } from 'fastify';
import { InputError, messageOf } from '../../src/errors.js';
import { codeOf, safeName } from '../../src/project/files.js';
import type { Reply } from '../protocol.js';
import { RateLimit, refusalOf, TOKEN_COOKIE } from './access.js';
import type { Bench } from './bench.js';
import { MOST_MESSAGE_BYTES, parseCommand } from './commands.js';
import { touchstoneExtension } from '../../src/sweep/touchstone.js';
import { DOWNLOADS, sweepAsked } from './downloads.js';
import { handle } from './handlers.js';
import { serveLive } from './live.js';
import { parseQuery, productionView } from './production.js';
import { stateOf } from './state.js';

const DEFAULT_PORT = 8363;
const PAGE = new URL('../web/', import.meta.url);
const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.csv': 'text/csv',
};
const HEADERS = {
  'content-security-policy':
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};
const TOO_FAST = 'too many commands; wait a moment';

export interface DashboardOptions {
  readonly host?: string;
  /** Without one, the usual port is tried, and then any that is free. */
  readonly port?: number;
  readonly token?: string;
}

const typeOf = (name: string): string =>
  name.endsWith('.pdf') ? 'application/pdf' : `${TYPES[extname(name)] ?? 'text/plain'}; charset=utf-8`;

/** Commands are carried out one at a time, in the order in which they came. */
function commandQueue(bench: Bench): (message: unknown) => Promise<Reply> {
  const limit = new RateLimit(30, 100);
  let turn: Promise<Reply> = Promise.resolve({});
  let waiting = 0;
  return (message) => {
    if (waiting >= 50 || !limit.allows()) return Promise.resolve({ error: TOO_FAST });
    waiting++;
    return (turn = turn
      .then(async () => ({ message: await handle(parseCommand(message), bench) }))
      .catch((error: unknown) => ({ error: messageOf(error) }))
      .finally(() => waiting--));
  };
}

function addRoutes(app: FastifyInstance, bench: Bench, submit: (message: unknown) => Promise<Reply>): void {
  // The page's files are read once, so that no request ever becomes a path.
  for (const name of readdirSync(PAGE)) {
    const content = readFileSync(new URL(name, PAGE));
    app.get(name === 'index.html' ? '/' : `/${name}`, (_, reply) => reply.type(typeOf(name)).send(content));
  }
  app.get('/api/state', () => stateOf(bench));
  app.post('/api/command', async (request, reply) => {
    const answer = await submit(request.body);
    return reply.code(answer.error === TOO_FAST ? 429 : answer.error ? 400 : 200).send(answer);
  });
  const limit = new RateLimit(10, 30);
  app.get('/api/production', (request, reply) =>
    limit.allows()
      ? productionView(bench.station.logbook, parseQuery(request.query))
      : reply.code(429).send({ error: TOO_FAST }),
  );
  app.get('/api/golden', () => {
    const { logbook, unit } = bench.station;
    const choices = logbook.learning
      .goldenChoices(unit.origin)
      .flatMap(({ of, time }) => (of ? [[of, { of, time }] as const] : []));
    return [...new Map(choices).values()].reverse();
  });
  app.get('/api/drafts', () => {
    const { drafts } = bench.project;
    return {
      current: drafts.current,
      earlier: drafts.earlier.map(({ time, text }) => ({ time, text: drafts.textOf(text) })),
    };
  });
  for (const [name, make] of Object.entries(DOWNLOADS)) {
    app.get(`/api/export/${name}`, async (request, reply) => {
      if (!limit.allows()) return reply.code(429).send({ error: TOO_FAST });
      const { station, project } = bench;
      const query = parseQuery(request.query);
      const label = query.unit === undefined ? station.unit.label : project.units.get(query.unit);
      const stem = safeName((!name.startsWith('production') && label?.serial) || station.design.name);
      const content = await make(bench, query);
      // Touchstone 1 tells its number of ports by its name alone.
      const own = name === 'sweep.s2p' ? `sweep${touchstoneExtension(sweepAsked(bench, query).sweep)}` : name;
      const file = encodeURIComponent(`${stem}-${own}`);
      return reply
        .type(typeOf(name))
        .header('content-disposition', `${name.endsWith('.html') ? 'inline' : 'attachment'}; filename*=UTF-8''${file}`)
        .send(content);
    });
  }
}

export async function serveDashboard(
  bench: Bench,
  { host = '127.0.0.1', port, token }: DashboardOptions,
): Promise<{ url: string; close(): Promise<void> }> {
  if (token === undefined && host !== '127.0.0.1') throw new InputError('another host needs a token');
  const app = fastify({ bodyLimit: MOST_MESSAGE_BYTES, forceCloseConnections: true });
  app.removeContentTypeParser('text/plain');
  app.addHook('onRequest', async (request, reply) => {
    const refusal = refusalOf(request.raw, token);
    reply.headers(HEADERS);
    if (refusal) return reply.code(refusal.status).send({ error: refusal.cause });
    if (token !== undefined) reply.header('set-cookie', `${TOKEN_COOKIE}=${token}; HttpOnly; SameSite=Strict; Path=/`);
    return undefined;
  });
  app.setErrorHandler((error: Error & { statusCode?: number }, _, reply) =>
    reply.code(error instanceof InputError ? 409 : (error.statusCode ?? 500)).send({ error: error.message }),
  );
  const submit = commandQueue(bench);
  addRoutes(app, bench, submit);
  const stopLive = serveLive(app.server, bench, token, submit);

  await app
    .listen({ host, port: port ?? DEFAULT_PORT })
    .catch((error: Error) =>
      port === undefined && codeOf(error) === 'EADDRINUSE' ? app.listen({ host, port: 0 }) : Promise.reject(error),
    )
    .catch((error: unknown) => {
      throw new InputError(
        `cannot listen on ${host}, port ${port ?? DEFAULT_PORT}: ${codeOf(error) === 'EADDRINUSE' ? 'it is in use; choose another with --port' : messageOf(error)}`,
      );
    });
  const name = ['0.0.0.0', '::'].includes(host) ? hostname() : host.includes(':') ? `[${host}]` : host;
  return {
    url: `http://${name}:${(app.server.address() as AddressInfo).port}/${token === undefined ? '' : `?token=${token}`}`,
    async close() {
      stopLive();
      await app.close();
    },
  };
}
