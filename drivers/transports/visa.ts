/** The installed VISA library, for GPIB cards and USB. Calls run off the main thread. */
import { InstrumentError } from '../../src/errors.js';
import { TimeoutError, type Transport } from './transport.js';

const LIBRARIES: Partial<Record<NodeJS.Platform, string[]>> = {
  win32: [process.arch === 'ia32' ? 'visa32.dll' : 'visa64.dll'],
  darwin: ['/Library/Frameworks/VISA.framework/VISA'],
  linux: ['libvisa.so', 'libvisa.so.0', 'librsvisa.so', 'libiovisa.so'],
};
const SIGNATURES = {
  viOpenDefaultRM: '_Out_ uint32_t *manager',
  viOpen: 'uint32_t manager, const char *name, uint32_t mode, uint32_t timeout, _Out_ uint32_t *session',
  viClose: 'uint32_t session',
  viClear: 'uint32_t session',
  viWrite: 'uint32_t session, const uint8_t *bytes, uint32_t count, _Out_ uint32_t *done',
  viRead: 'uint32_t session, _Out_ uint8_t *bytes, uint32_t count, _Out_ uint32_t *done',
  viSetAttribute: 'uint32_t session, uint32_t attribute, uintptr_t value',
};
const ATTRIBUTE = { timeout: 0x3fff001a, termCharEnabled: 0x3fff0038 };
const TIMEOUT = 0xbfff0015;
const CAUSES: Readonly<Record<number, string>> = {
  0xbfff0011: 'no such resource was found',
  0xbfff0012: 'the resource name is not valid',
  0xbfff000f: 'another program has locked it',
  0xbfff003e: 'an I/O error',
  0xbfff005f: 'nothing listens at this address',
  0xbfff00a6: 'the link was dropped',
};
const CALL_MS = 4000;

type Visa = Record<keyof typeof SIGNATURES, (...parameters: unknown[]) => Promise<void>>;
let loaded: Visa | undefined;

/** A maker's library expects a thread's usual stack, and koffi's own for asynchronous calls is 128 KiB. */
const STACK_BYTES = 8 * 2 ** 20;

async function loadVisa(): Promise<Visa> {
  const { default: koffi } = await import('koffi').catch(() => {
    throw new InstrumentError('VISA needs the optional package "koffi"; install it with: npm install koffi');
  });
  // It can be set only before the first library is loaded.
  if (koffi.config().async_stack_size !== STACK_BYTES) koffi.config({ async_stack_size: STACK_BYTES });
  const names = process.env.GAPTUNE_VISA ? [process.env.GAPTUNE_VISA] : (LIBRARIES[process.platform] ?? []);
  for (const name of names) {
    try {
      const library = koffi.load(name);
      const calls = Object.entries(SIGNATURES).map(([call, parameters]) => {
        const native = library.func(`int32_t __stdcall ${call}(${parameters})`);
        const checked = (...values: unknown[]): Promise<void> =>
          new Promise((resolve, reject) => {
            native.async(...values, (error: Error | null, status: number) => {
              const code = status >>> 0;
              if (error) reject(error);
              else if (status >= 0) resolve();
              else
                reject(
                  code === TIMEOUT
                    ? new TimeoutError('the instrument did not answer in time')
                    : new InstrumentError(
                        `${call} failed with 0x${code.toString(16)}${CAUSES[code] ? `: ${CAUSES[code]}` : ''}`,
                      ),
                );
            });
          });
        return [call, checked] as const;
      });
      return Object.fromEntries(calls) as Visa;
    } catch {
      continue;
    }
  }
  throw new InstrumentError(
    `no VISA library could be loaded (tried ${names.join(', ')}); install Keysight IO Libraries, NI-VISA or R&S VISA of Node's bitness, or name one in GAPTUNE_VISA`,
  );
}

export async function openVisa(resource: string): Promise<Transport> {
  const visa = (loaded ??= await loadVisa());
  const [manager, session] = [[0], [0]];
  await visa.viOpenDefaultRM(manager);
  const release = async (): Promise<void> => {
    for (const [handle] of [session, manager]) if (handle) await visa.viClose(handle).catch(() => undefined);
  };
  try {
    await visa.viOpen(manager[0], resource, 0, CALL_MS, session);
    await visa.viSetAttribute(session[0], ATTRIBUTE.timeout, CALL_MS);
    // A socket has no END, so there a read has to stop at each line feed. The pieces are joined by count above.
    await visa.viSetAttribute(session[0], ATTRIBUTE.termCharEnabled, Number(/::SOCKET$/i.test(resource)));
    await visa.viClear(session[0]);
  } catch (error) {
    await release();
    throw error;
  }
  let running: Promise<unknown> = Promise.resolve();
  const transfer = async (call: Visa['viRead'], bytes: Buffer, timeoutMs: number): Promise<number> => {
    const done = [0];
    await (running = visa
      .viSetAttribute(session[0], ATTRIBUTE.timeout, Math.ceil(timeoutMs))
      .then(() => call(session[0], bytes, bytes.length, done)));
    return done[0];
  };
  return {
    async write(message) {
      if ((await transfer(visa.viWrite, message, CALL_MS)) < message.length)
        throw new InstrumentError('the instrument took only part of a message');
    },
    async read(timeoutMs) {
      const bytes = Buffer.alloc(2 ** 16);
      return bytes.subarray(0, await transfer(visa.viRead, bytes, timeoutMs));
    },
    /** A session must not be closed under a call that is still running. */
    close: () => running.then(release, release),
  };
}
