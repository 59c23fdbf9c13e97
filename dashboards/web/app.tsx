import type { JSX } from 'preact';
import { useEffect, useErrorBoundary, useState } from 'preact/hooks';
import { messageOf } from '../../src/errors.js';
import { useStation, type Live } from './connection.js';
import { needleOf, useKeys, useTone } from './hands-free.js';
import { IdentityBar } from './identity-bar.js';
import { situationOf } from './situation.js';
import { ReplayBar, StatusBar } from './status-bar.js';
import { TuneView } from './tune/tune-view.js';
import { BoardView } from './design/board-view.js';
import { CouplingsView } from './design/couplings-view.js';
import { DraftBar } from './design/draft-bar.js';
import { openInPlaceOfDraft, useKeptDraft } from './design/draft.js';
import { FileView } from './design/file-view.js';
import { IdentifyView, startFromFiles } from './design/identify-view.js';
import { KnobsView } from './design/knobs-view.js';
import { LimitsView } from './design/limits-view.js';
import { SpecificationView } from './design/specification-view.js';
import { STEPS, type Place } from './places.js';
import { CalibrateView } from './views/calibrate-view.js';
import { MatrixView } from './views/matrix-view.js';
import { NessView } from './views/ness-view.js';
import { NextBoardView } from './views/next-board-view.js';
import { PhaseView } from './views/phase-view.js';
import { ProductionView } from './views/production-view.js';
import { SetupView } from './views/setup-view.js';
import { StartView } from './views/start-view.js';
import { TimeView } from './views/time-view.js';
import { TimelineView } from './views/timeline-view.js';
import { VerifyView } from './views/verify-view.js';

const VIEWS: Record<Place, (props: { live: Live }) => JSX.Element> = {
  start: StartView,
  design: SpecificationView,
  couplings: CouplingsView,
  knobs: KnobsView,
  limits: LimitsView,
  board: BoardView,
  file: FileView,
  identify: IdentifyView,
  setup: SetupView,
  calibrate: CalibrateView,
  tune: TuneView,
  traces: PhaseView,
  time: TimeView,
  matrix: MatrixView,
  timeline: TimelineView,
  ness: NessView,
  verify: VerifyView,
  production: ProductionView,
  next: NextBoardView,
};
const NOTICE_MS = 6000;
const RETRY_MS = 1000;

function usePlace(isFresh: boolean): Place {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener('hashchange', () => setHash(location.hash)), []);
  return Object.hasOwn(VIEWS, hash.slice(1)) ? (hash.slice(1) as Place) : isFresh ? 'start' : 'tune';
}

function Navigation({ place }: { place: Place }): JSX.Element {
  const own = Object.values(STEPS).find((views) => place in views) ?? {};
  return (
    <>
      <nav aria-label="Steps" class="steps-nav">
        {Object.entries(STEPS).map(([step, views]) => (
          <a key={step} href={`#${Object.keys(views)[0]}`} aria-current={views === own ? 'step' : undefined}>
            {step}
          </a>
        ))}
      </nav>
      <nav aria-label="Views">
        {Object.entries<string>(own).map(([name, label]) => (
          <a key={name} href={`#${name}`} aria-current={name === place ? 'page' : undefined}>
            {label}
          </a>
        ))}
      </nav>
    </>
  );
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

function Station({ live, place, toggleTheme }: { live: Live; place: Place; toggleTheme: () => void }): JSX.Element {
  const View = VIEWS[place];
  const [sounding, setSounding] = useState(false);
  const situation = situationOf(live);
  useKeys(live.state);
  useKeptDraft(live.online);
  useTone(sounding, situation ? null : needleOf(live.state));
  return (
    <>
      <header>
        <h1>
          <a href="#start">gaptune</a>
        </h1>
        <Navigation place={place} />
        <button type="button" aria-pressed={sounding} onClick={() => setSounding(!sounding)}>
          Tone {sounding ? 'on' : 'off'}
        </button>
        <button type="button" onClick={toggleTheme} aria-label="Switch between light and dark">
          ◐
        </button>
      </header>
      {place !== 'tune' && (situation?.kind === 'gone' || situation?.kind === 'stale') && (
        <p class="banner bad" role="alert">
          <b>{situation.title}.</b> {situation.text}
        </p>
      )}
      {live.online && <IdentityBar state={live.state} />}
      <main
        class={`view-${place}`}
        data-sweeps={live.state.sweeps}
        data-reports={live.state.reports}
        data-captured={live.state.capturedAtMs}
      >
        <Guarded key={place}>
          <View live={live} />
        </Guarded>
      </main>
      <footer>
        {place in STEPS.Design && <DraftBar live={live} place={place} />}
        {live.state.replay && <ReplayBar replay={live.state.replay} parked={live.state.parked} />}
        {/* The demonstration runs behind the first screen, and its verdict is nobody's. */}
        {!(live.isFresh && place === 'start') && <StatusBar live={live} />}
      </footer>
    </>
  );
}

export function App(): JSX.Element {
  const { live, notice, dismiss } = useStation();
  const toggleTheme = useTheme();
  const place = usePlace(live?.isFresh ?? false);
  useEffect(() => {
    const timer = notice?.message ? setTimeout(dismiss, NOTICE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [notice]);
  const onDrop = (event: DragEvent): void => {
    event.preventDefault();
    void (place === 'start' || place === 'identify' ? startFromFiles : openInPlaceOfDraft)(
      Array.from(event.dataTransfer?.files ?? []),
    );
  };
  return (
    <div class="page" onDragOver={(event) => event.preventDefault()} onDrop={onDrop}>
      {live ? (
        <Station live={live} place={place} toggleTheme={toggleTheme} />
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
