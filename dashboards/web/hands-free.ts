/** For an operator whose hands are on the filter: single keys, and a tone that follows the needle. */
import { useEffect, useRef } from 'preact/hooks';
import type { Command, State } from '../protocol.js';
import { send } from './connection.js';

/** It names the move that is on show, so that no other can be confirmed in its place. */
export function doneCommand({ toConfirm }: State): Command {
  return { type: 'done', move: toConfirm ?? { knob: '', change: 0 } };
}

function commandFor(key: string, state: State): Command | undefined {
  const isRunning = state.replay ? state.replay.playing : state.link?.status !== 'held';
  const commands: Record<string, Command | undefined> = {
    n: { type: 'next' },
    d: state.calibration.wizard ? { type: 'calMeasure' } : doneCommand(state),
    h: { type: 'hold', held: isRunning },
    s: { type: 'save' },
    m: { type: 'memory', on: !state.memory },
    arrowleft: state.replay ? { type: 'step', by: -1 } : undefined,
    arrowright: state.replay ? { type: 'step', by: 1 } : undefined,
  };
  return commands[key.toLowerCase()];
}

export function useKeys(state: State): void {
  const latest = useRef(state);
  latest.current = state;
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const isTyping = (event.target as Element).closest('input, select, textarea, dialog') !== null;
      const command = commandFor(event.key, latest.current);
      // A foot that rests on the switch must not confirm one move after another.
      if (
        !command ||
        isTyping ||
        event.ctrlKey ||
        event.metaKey ||
        event.altKey ||
        (event.repeat && command.type !== 'step')
      )
        return;
      event.preventDefault();
      void send(command);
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
