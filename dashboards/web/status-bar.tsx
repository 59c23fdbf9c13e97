import type { JSX } from 'preact';
import type { ReplayState } from '../../src/station/replay.js';
import type { State } from '../protocol.js';
import { send, type Live } from './connection.js';
import { Button, fixed } from './controls.js';

export function StatusBar({ live: { state, design, online } }: { live: Live }): JSX.Element {
  const { link, conditions, recording, serial } = state;
  // With resonators shorted, neither means anything.
  const [extraction, verdict] = state.ness ? [null, null] : [state.extraction, state.verdict];
  const source = !link
    ? 'No source'
    : link.kind === 'replay'
      ? 'REPLAY'
      : link.kind === 'simulator' || conditions?.simulated
        ? 'SIMULATOR'
        : (conditions?.instrument.split(',')[1] ?? conditions?.instrument ?? 'Analyzer');
  const status = !online ? 'station gone' : link?.status;
  const correction = conditions?.correction.state;
  const isJudged = verdict?.limits.some(({ margin }) => margin !== null && margin < 0);
  return (
    <ul class="status" aria-label="State">
      <li class={`badge ${/^[A-Z]+$/.test(source) ? 'warn' : ''}`} title={link?.name} data-testid="source">
        {source}
      </li>
      {status && !(link?.kind === 'replay' && status === 'live') && (
        <li
          class={status === 'live' ? '' : `badge ${status === 'held' || status === 'connecting' ? 'warn' : 'bad'}`}
          data-testid="link"
        >
          {status === 'live' ? `${fixed(link!.sweepsPerSecond, 1)} sweeps/s` : status}
        </li>
      )}
      {correction && (
        <li
          class={
            correction === 'on' || correction === 'unknown' ? '' : `badge ${correction === 'off' ? 'bad' : 'warn'}`
          }
          title={conditions.correction.text}
        >
          correction {correction}
        </li>
      )}
      {extraction && (
        <li class={extraction.trusted ? '' : 'badge bad'}>
          {extraction.trusted ? `fit ${extraction.fitRms!.toPrecision(2)} rms` : 'fit not trusted'}
        </li>
      )}
      {extraction?.trusted && (
        <li class={state.outlook?.isUndecided ? 'badge warn' : ''}>
          {extraction.solutions} {extraction.solutions === 1 ? 'solution' : 'solutions'}
        </li>
      )}
      {state.golden && (
        <li class="badge warn" title={state.goldenOf ?? undefined}>
          golden target
        </li>
      )}
      {state.identity.isPast && <li class="badge">looking back</li>}
      {state.temperatures.some(({ pass, isOutdated, isDropped }) => !isDropped && (!pass || isOutdated)) && (
        <li class="badge bad">not passed at temperature</li>
      )}
      <li class={recording.fault ? 'badge bad' : ''} title={recording.fault ?? recording.folder}>
        {recording.fault ? 'NOT SAVING' : recording.saved ? `saved ${recording.saved}` : 'nothing new to save'}
      </li>
      <li class="unit">
        {design.name}
        {serial && ` · ${serial}`}
      </li>
      {verdict && (
        <li class={`badge verdict ${verdict.pass ? 'good' : isJudged ? 'bad' : 'warn'}`} data-testid="verdict">
          {verdict.pass ? '✓ PASS' : isJudged ? '✗ FAIL' : '? NOT JUDGED'}
        </li>
      )}
    </ul>
  );
}

export function ReplayBar({
  replay: { position, count, playing, label },
  parked,
}: { replay: ReplayState } & Pick<State, 'parked'>): JSX.Element {
  return (
    <div class="replay" role="group" aria-label="Replay">
      <Button command={{ type: 'step', by: -1 }} aria-label="Step back">
        ◂
      </Button>
      <Button command={{ type: 'play', playing: !playing }}>{playing ? 'Pause' : 'Play'}</Button>
      <Button command={{ type: 'step', by: 1 }} aria-label="Step forward">
        ▸
      </Button>
      <input
        type="range"
        aria-label="Position"
        min={0}
        max={Math.max(0, count - 1)}
        value={position}
        onInput={(event) => seek(event.currentTarget.valueAsNumber)}
      />
      <span data-testid="position" title={label}>
        {position + 1} of {count} · {label}
      </span>
      {parked && (
        <Button command={{ type: 'unpark' }}>Back to the {parked === 'simulator' ? parked : 'analyzer'}</Button>
      )}
      <Button command={{ type: 'disconnect' }}>Clear</Button>
    </div>
  );
}

let sought: number | null = null;

/** A drag makes many events. Only the latest is sent, a few times a second. */
function seek(position: number): void {
  if (sought === null) {
    setTimeout(() => {
      void send({ type: 'seek', position: sought! });
      sought = null;
    }, 60);
  }
  sought = position;
}
