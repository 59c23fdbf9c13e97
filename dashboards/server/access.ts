/** Who may talk to the station. The same rules hold for HTTP and for the socket. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

export const TOKEN_COOKIE = 'gaptune-token';
const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Why a request is refused, or null. */
export function refusalOf(
  { headers, url = '' }: IncomingMessage,
  token: string | undefined,
): { status: number; cause: string } | null {
  const { host = '', origin } = headers;
  // Without a token, a foreign name that resolves to this machine must not count as this station.
  if (token === undefined && !LOOPBACK_HOST.test(host))
    return { status: 403, cause: 'this station answers only to localhost' };
  if (origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`)
    return { status: 403, cause: 'another site may not use this station' };
  if (token === undefined) return null;
  const offered = [
    /^Bearer (.+)$/.exec(headers.authorization ?? '')?.[1],
    /[?&]token=([^&]+)/.exec(url)?.[1],
    new RegExp(`(?:^|; )${TOKEN_COOKIE}=([^;]+)`).exec(headers.cookie ?? '')?.[1],
  ];
  return offered.some((each) => each !== undefined && timingSafeEqual(digest(each), digest(token)))
    ? null
    : { status: 401, cause: 'the token is missing or wrong; open the address that the station printed' };
}

/** A bucket of allowances that refills with time. */
export class RateLimit {
  #left: number;
  #atMs = performance.now();

  constructor(
    readonly perSecond: number,
    readonly burst: number,
  ) {
    this.#left = burst;
  }

  allows(): boolean {
    const nowMs = performance.now();
    [this.#left, this.#atMs] = [
      Math.min(this.burst, this.#left + ((nowMs - this.#atMs) * this.perSecond) / 1000),
      nowMs,
    ];
    return this.#left >= 1 && this.#left-- >= 1;
  }
}
