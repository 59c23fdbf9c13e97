/** For an operator whose hands are on the filter: single keys, and a tone that follows the needle. */
import { useEffect, useRef } from 'preact/hooks';
import type { Command, State } from '../protocol.js';
import { send } from './connection.js';
import { refusalOf } from './identity-bar.js';

/** A scanner types a letter within this time of the last. A finger does not. */
const SCANNER_MS = 45;
/** Fewer letters are a scan only if Enter ends them. */
const LEAST_SCANNED = 3;

/** It names the move that is on show, so that no other can be confirmed in its place. */
export function doneCommand({ toConfirm }: State): Command {
  return { type: 'done', move: toConfirm ?? { knob: '', change: 0 } };
}

function commandFor(key: string, state: State): Command | undefined {
  const isRunning = state.replay ? state.replay.playing : state.link?.status !== 'held';
  const isAsking = state.identity.status === 'asking';
  const commands: Record<string, Command | undefined> = {
    y: isAsking ? { type: 'answer', whose: 'this' } : undefined,
    n: isAsking ? { type: 'answer', whose: refusalOf(state.identity) } : { type: 'next' },
    d: state.calibration.wizard ? { type: 'calMeasure' } : doneCommand(state),
    h: { type: 'hold', held: isRunning },
    s: { type: 'save' },
    m: { type: 'memory', on: !state.memory },
    arrowleft: state.replay ? { type: 'step', by: -1 } : undefined,
    arrowright: state.replay ? { type: 'step', by: 1 } : undefined,
  };
  return commands[key.toLowerCase()];
}

/** A scan names a unit that has no name or is in doubt. Else it announces the next. */
function scanCommand(serial: string, { identity, serial: own }: State): Command {
  return { type: identity.status === 'known' && own !== '' ? 'nextUnit' : 'serial', serial };
}

/** Each key waits a moment, since it may be the first letter of a serial number from a scanner. */
export function useKeys(state: State): void {
  const latest = useRef(state);
  latest.current = state;
  useEffect(() => {
    let burst: { key: string; command: Command | undefined; atMs: number }[] = [];
    let timer: ReturnType<typeof setTimeout> | undefined;
    const finish = (isScan = burst.length >= LEAST_SCANNED): void => {
      if (isScan) void send(scanCommand(burst.map(({ key }) => key).join(''), latest.current));
      else for (const { command } of burst) if (command) void send(command);
      burst = [];
      clearTimeout(timer);
    };
    const onKey = (event: KeyboardEvent): void => {
      const { key, timeStamp } = event;
      const isTyping = (event.target as Element).closest('input, select, textarea, dialog') !== null;
      if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
      const command = commandFor(key, latest.current);
      if (burst.length > 0 && timeStamp - burst.at(-1)!.atMs > SCANNER_MS) finish();
      const isEnd = burst.length > 1 && (key === 'Enter' || key === 'Tab');
      if (command || isEnd || (key === ' ' && burst.length > 0)) event.preventDefault();
      if (isEnd) return finish(true);
      // No scanner types an arrow, so it need not wait. But it must not overtake a key that does.
      if (command?.type === 'step') return (finish(), void send(command));
      // A foot that rests on the switch must not confirm one move after another.
      if (key.length !== 1 || event.repeat || (key === ' ' && burst.length === 0)) return;
      burst.push({ key, command, atMs: timeStamp });
      clearTimeout(timer);
      // A page that was busy has the rest of a scan waiting, and gets to that first.
      timer = setTimeout(() => (timer = setTimeout(finish, SCANNER_MS / 2)), SCANNER_MS);
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
}

/** What remains of the move in hand, as a share of it, with the sign of the change. Null if there is none. */
export function needleOf({ advice: [move], outlook }: State): number | null {
  return move && outlook?.active && !['probe', 'test'].includes(move.purpose)
    ? Math.max(-1.2, Math.min(1.2, move.change / Math.abs(outlook.active.change)))
    : null;
}

/** 440 Hz at the centre, and an octave away at the start of a move. Silent when there is no needle. */
export function useTone(on: boolean, needle: number | null): void {
  const voice = useRef<{ pitch: OscillatorNode; level: GainNode } | null>(null);
  useEffect(() => {
    if (!on) return undefined;
    const context = new AudioContext();
    voice.current = { pitch: new OscillatorNode(context), level: new GainNode(context, { gain: 0 }) };
    voice.current.pitch.connect(voice.current.level).connect(context.destination);
    voice.current.pitch.start();
    return () => void context.close();
  }, [on]);
  useEffect(() => {
    if (!on || !voice.current) return;
    const { pitch, level } = voice.current;
    pitch.frequency.setTargetAtTime(440 * 2 ** -(needle ?? 0), pitch.context.currentTime, 0.05);
    level.gain.setTargetAtTime(needle === null ? 0 : 0.06, pitch.context.currentTime, 0.05);
  }, [on, needle]);
}
