/** The page's line to the station. All state lives there, so a reload or a second window shows the same. */
import { useEffect, useState } from 'preact/hooks';
import { io } from 'socket.io-client';
import type { Command, Frame, Reply, Setup } from '../protocol.js';

export interface Live extends Frame, Setup {
  readonly online: boolean;
  /** Why the station could not tell its state, if it could not. */
  readonly fault: string | null;
}

export interface Notice extends Reply {
  readonly id: number;
}

const MOST_UPLOAD_BYTES = 20 * 2 ** 20;
/** After so many, files are sent at a pace that the station takes commands at. */
const [UNPACED_FILES, FILE_MS] = [50, 40];
const MOST_ERRORS = 5;
/** A guided calibration's step can take minutes. */
const REPLY_MS = 200_000;

const socket = io({ transports: ['websocket'], autoConnect: false, reconnectionDelayMax: 2000 });
let notify: (reply: Reply) => void = () => undefined;

export function useStation(): { live: Live | null; notice: Notice | null; dismiss: () => void } {
  const [live, setLive] = useState<Live | null>(null);
  const [notice, setNotice] = useState<Notice | null>(null);
  useEffect(() => {
    let setup: Setup;
    notify = (reply) =>
      setNotice((old) => (reply.error || reply.message ? { ...reply, id: (old?.id ?? 0) + 1 } : null));
    socket.on('frame', (frame: Frame, acknowledge: () => void) => {
      setup = frame.setup ?? setup;
      setLive({ ...frame, ...setup, online: true, fault: null });
      requestAnimationFrame(acknowledge);
    });
    const withdraw = (cause: Partial<Live>): void =>
      setLive(
        (old) =>
          old && {
            ...old,
            ...cause,
            state: { ...old.state, advice: [], outlook: null, toConfirm: null, verdict: null },
          },
      );
    socket.on('disconnect', () => withdraw({ online: false }));
    socket.on('fault', (fault: string) => withdraw({ fault }));
    socket.connect();
    history.replaceState(null, '', location.pathname + location.hash);
    return () => void socket.off().disconnect();
  }, []);
  return { live, notice, dismiss: () => setNotice(null) };
}

/**
 * Resolves with whether it was carried out. A command is never kept for later: by then it would be about something
 * else.
 */
export async function send(command: Command): Promise<boolean> {
  const reply = await ask(command);
  notify(reply);
  return !reply.error;
}

/** The same, without a notice. */
export async function ask(command: Command): Promise<Reply> {
  const gone = { error: 'The station does not answer.' };
  if (!socket.connected) return gone;
  return (await socket
    .timeout(REPLY_MS)
    .emitWithAck('command', command)
    .catch(() => gone)) as Reply;
}

async function uploadOf(file: File): Promise<{ name: string; base64: string }> {
  if (file.size > MOST_UPLOAD_BYTES)
    throw new Error(`${file.name} is larger than 20 MB; open it from the command line.`);
  const reader = new FileReader();
  await new Promise((resolve, reject) => {
    [reader.onload, reader.onerror] = [resolve, () => reject(new Error(`${file.name} cannot be read.`))];
    reader.readAsDataURL(file);
  });
  return { name: file.name, base64: /base64,(.*)$/.exec(reader.result as string)?.[1] ?? '' };
}

export async function sendFiles(
  files: readonly File[],
  commandOf: (uploads: { name: string; base64: string }[]) => Command,
): Promise<boolean> {
  try {
    return await send(commandOf(await Promise.all(files.map(uploadOf))));
  } catch (error) {
    notify({ error: (error as Error).message });
    return false;
  }
}

export const isDesignFile = ({ name }: File): boolean => /\.(ya?ml|json)$/i.test(name);

/** One of the station's downloads. Null, with a notice, if it has none to give. */
export async function fetchExport(name: string): Promise<Response | null> {
  const response = await fetch(`api/export/${name}`).catch(() => null);
  if (response?.ok) return response;
  notify(response ? ((await response.json()) as Reply) : { error: 'The station does not answer.' });
  return null;
}

/** Designs first and then sweeps, in natural order. A bad file is named, and the rest go on. */
export async function openFiles(files: readonly File[]): Promise<void> {
  const inOrder = files.toSorted(
    (a, b) =>
      Number(isDesignFile(b)) - Number(isDesignFile(a)) || a.name.localeCompare(b.name, 'en', { numeric: true }),
  );
  const replies: Reply[] = [];
  for (const [k, file] of inOrder.entries()) {
    if (k >= UNPACED_FILES) await new Promise((resolve) => setTimeout(resolve, FILE_MS));
    const type = isDesignFile(file) ? 'uploadDesign' : 'drop';
    replies.push(
      await uploadOf(file).then(
        (upload) => ask({ type, file: upload }),
        (error: Error) => ({ error: error.message }),
      ),
    );
  }
  const errors = replies.flatMap(({ error }) => error ?? []);
  const more = errors.length > MOST_ERRORS ? [`and ${errors.length - MOST_ERRORS} more`] : [];
  const rest =
    errors.length < files.length
      ? `. The other ${files.length - errors.length === 1 ? 'file is' : 'files are'} open.`
      : '';
  const error = [...errors.slice(0, MOST_ERRORS), ...more].join('; ') + rest;
  notify(errors.length > 0 ? { error } : (replies.findLast(({ message }) => message) ?? {}));
}
