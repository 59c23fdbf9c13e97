import type { JSX } from 'preact';
import { useEffect, useErrorBoundary, useState } from 'preact/hooks';
import { messageOf } from '../../src/errors.js';
import { openFiles, useStation, type Live } from './connection.js';
import { needleOf, useKeys, useTone } from './hands-free.js';
import { situationOf } from './situation.js';
import { ReplayBar, StatusBar } from './status-bar.js';
import { TuneView } from './tune/tune-view.js';
import { CalibrateView } from './views/calibrate-view.js';
import { DesignView } from './views/design-view.js';
import { MatrixView } from './views/matrix-view.js';
import { NessView } from './views/ness-view.js';
import { NextBoardView } from './views/next-board-view.js';
import { PhaseView } from './views/phase-view.js';
import { SetupView } from './views/setup-view.js';
import { TimelineView } from './views/timeline-view.js';
import { VerifyView } from './views/verify-view.js';

const VIEWS = [
  { name: 'setup', label: 'Set-up', View: SetupView },
  { name: 'calibrate', label: 'Calibrate', View: CalibrateView },
  { name: 'tune', label: 'Tune', View: TuneView },
  { name: 'verify', label: 'Verify', View: VerifyView },
  { name: 'phase', label: 'Delay & Smith', View: PhaseView },
  { name: 'matrix', label: 'Matrix & Q', View: MatrixView },
  { name: 'timeline', label: 'Timeline', View: TimelineView },
  { name: 'board', label: 'Next board', View: NextBoardView },
  { name: 'ness', label: 'Ness', View: NessView },
  { name: 'design', label: 'Design', View: DesignView },
];
const NOTICE_MS = 6000;
const RETRY_MS = 1000;

function useHash(): string {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener('hashchange', () => setHash(location.hash)), []);
  return hash.slice(1);
}

function useTheme(): () => void {
  const [theme, setTheme] = useState(
    localStorage.getItem('theme') ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'),
  );
  document.documentElement.dataset.theme = theme;
  return () => {
    localStorage.setItem('theme', theme === 'dark' ? 'light' : 'dark');
    setTheme(localStorage.getItem('theme')!);
  };
}

/** A view that cannot be drawn says so, and is tried again. */
function Guarded({ children }: { children: JSX.Element }): JSX.Element {
  const [error, retry] = useErrorBoundary() as [unknown, () => void];
  useEffect(() => {
    const timer = error ? setTimeout(retry, RETRY_MS) : undefined;
    return () => clearTimeout(timer);
  }, [error]);
  if (!error) return children;
  return (
    <p class="banner bad" role="alert">
      This view could not be drawn, which is a fault in gaptune: {messageOf(error)}
    </p>
  );
}

function Station({ live, toggleTheme }: { live: Live; toggleTheme: () => void }): JSX.Element {
  const hash = useHash();
  const view = VIEWS.find(({ name }) => name === hash) ?? VIEWS[2];
  const [sounding, setSounding] = useState(false);
  const situation = situationOf(live);
  useKeys(live.state);
  useTone(sounding, situation ? null : needleOf(live.state));
  return (
    <>
      <header>
        <h1>gaptune</h1>
        <nav aria-label="Views">
          {VIEWS.map(({ name, label }) => (
            <a key={name} href={`#${name}`} aria-current={name === view.name ? 'page' : undefined}>
              {label}
            </a>
          ))}
        </nav>
        <button type="button" aria-pressed={sounding} onClick={() => setSounding(!sounding)}>
          Tone {sounding ? 'on' : 'off'}
        </button>
        <button type="button" onClick={toggleTheme} aria-label="Switch between light and dark">
          ◐
        </button>
      </header>
      {view.name !== 'tune' && (situation?.kind === 'gone' || situation?.kind === 'stale') && (
        <p class="banner bad" role="alert">
          <b>{situation.title}.</b> {situation.text}
        </p>
      )}
      <main class={`view-${view.name}`} data-sweeps={live.state.sweeps} data-captured={live.state.capturedAtMs}>
        <Guarded key={view.name}>
          <view.View live={live} />
        </Guarded>
      </main>
      <footer>
        {live.state.replay && <ReplayBar replay={live.state.replay} />}
        <StatusBar live={live} />
      </footer>
    </>
  );
}

export function App(): JSX.Element {
  const { live, notice, dismiss } = useStation();
  const toggleTheme = useTheme();
  useEffect(() => {
    const timer = notice?.message ? setTimeout(dismiss, NOTICE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [notice]);
  const onDrop = (event: DragEvent): void => {
    event.preventDefault();
    void openFiles(Array.from(event.dataTransfer?.files ?? []));
  };
  return (
    <div class="page" onDragOver={(event) => event.preventDefault()} onDrop={onDrop}>
      {live ? (
        <Station live={live} toggleTheme={toggleTheme} />
      ) : (
        <main>
          <h1>Reaching the station…</h1>
        </main>
      )}
      {notice && (
        <div class={`notice ${notice.error ? 'bad' : 'good'}`} role="alert">
          <span>{notice.error ? `Not done: ${notice.error}` : notice.message}</span>
          <button type="button" onClick={dismiss}>
            Close
          </button>
        </div>
      )}
    </div>
  );
}
