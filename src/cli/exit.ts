import { InputError, InstrumentError } from '../errors.js';

export const EXIT = { done: 0, failed: 1, input: 2, instrument: 3, bug: 70, interrupted: 130 };

export function statusOf(error: unknown): number {
  if (error instanceof InputError) return EXIT.input;
  if (error instanceof InstrumentError) return EXIT.instrument;
  return error instanceof Error && error.name === 'AbortError' ? EXIT.interrupted : EXIT.bug;
}

/** The worst status of a batch is the command's. */
export function raiseStatus(status: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? 0), status);
}

/** Aborts at Ctrl-C or Ctrl-Break, so that the analyzer can be put back first. A second Ctrl-C ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstMs = 0;
  const onSignal = (): void => {
    // Under npm, one key press arrives twice.
    if (controller.signal.aborted && Date.now() - firstMs > 500) process.exit(EXIT.interrupted);
    firstMs ||= Date.now();
    controller.abort();
  };
  for (const name of ['SIGINT', 'SIGBREAK', 'SIGTERM', 'SIGHUP'] as const) process.on(name, onSignal);
  return controller.signal;
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve())));
}
