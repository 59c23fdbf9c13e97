import { TimeoutError } from '../transports/transport.js';
import { ERROR_QUERY, ScpiSession } from './session.js';
import { isQuery } from './syntax.js';

/**
 * For an instrument that is not quite SCPI: it gets one command in a message, and has its own way to tell of errors.
 * The drivers' shared code still says `*CLS` and `SYST:ERR?`, and those are carried out here.
 */
export abstract class StepwiseSession extends ScpiSession {
  readonly #silent = new Set<string>();

  /** Takes over from the session that asked who is there. */
  constructor({ connection, identity }: ScpiSession) {
    super(connection);
    this.identity = identity;
  }

  /** As SYST:ERR? would give it. */
  protected abstract nextError(): Promise<string>;

  protected send(command: string): Promise<void> {
    return this.connection.send(command, '\n');
  }

  protected ask(query: string, timeoutMs?: number): Promise<string> {
    return super.query(query, timeoutMs);
  }

  override async write(...commands: string[]): Promise<void> {
    for (const command of commands) await (command === '*CLS' ? this.errors() : this.send(command));
  }

  override query(query: string, timeoutMs?: number): Promise<string> {
    return query === ERROR_QUERY ? this.nextError() : this.ask(query, timeoutMs);
  }

  override async queryAll(commands: readonly string[]): Promise<string[]> {
    const replies = [];
    for (const command of commands)
      if (isQuery(command)) replies.push(await this.query(command));
      else await this.write(command);
    return replies;
  }

  /** It says nothing to a query that it does not know. So that is one to which it is silent twice, and else answers. */
  override async tryQuery(query: string): Promise<string | null> {
    if (this.#silent.has(query)) return null;
    if (typeof this.tried.get(query) === 'string') return this.query(query);
    const { probeMs, replyMs } = this.connection.timing;
    let reply = null;
    for (const timeoutMs of [probeMs, replyMs])
      reply ??= await this.query(query, timeoutMs).catch(async (error: unknown) => {
        if (!(error instanceof TimeoutError)) throw error;
        await this.open();
        return null;
      });
    this.tried.set(query, reply);
    if (reply === null) this.#silent.add(query);
    return reply;
  }

  /** What it says of a setting may be a mere caution. Whether the setting was taken shows when it is read back. */
  override command(commands: readonly string[]): Promise<void> {
    return this.write(...commands);
  }

  override settle(): Promise<void> {
    return this.write('*CLS');
  }
}
