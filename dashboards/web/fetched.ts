import { useEffect, useState } from 'preact/hooks';
import type { Reply } from '../protocol.js';

const SETTLING_MS = 200;

/**
 * What one of the station's routes gives. It is fetched again when `path` or `cause` has changed and then held still,
 * and the last reply stays meanwhile.
 */
export function useFetched<T>(path: string, cause: unknown): { value: T | null; error: string | null } {
  const [reply, setReply] = useState<{ value: T | null; error: string | null }>({ value: null, error: null });
  useEffect(() => {
    let isWanted = true;
    const load = async (): Promise<void> => {
      const response = await fetch(`api/${path}`).catch(() => null);
      const body: unknown = await response?.json().catch(() => null);
      const error = response?.ok ? null : ((body as Reply | null)?.error ?? 'The station does not answer.');
      if (isWanted) setReply((old) => ({ value: error === null ? (body as T) : old.value, error }));
    };
    const timer = setTimeout(() => void load(), reply.value === null ? 0 : SETTLING_MS);
    return () => ((isWanted = false), clearTimeout(timer));
  }, [path, cause]);
  return reply;
}
