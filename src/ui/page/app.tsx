// The one screen, and its keys.
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { wordOf } from '../conditions';
import type { Overview, SourceInfo } from '../protocol';
import { filterKeyOf, type View } from '../view';
import { actionsFor } from './actions';
import { commandOf } from './command';
import type { KnownFields } from './completion';
import { Button, CopyButton } from './controls';
import { FieldsPanel } from './fields-panel';
import { Help } from './help';
import { Histogram } from './histogram';
import { QueryBox, TextBox } from './query-box';
import { RecordList } from './record-list';
import { RecordPanel } from './record-panel';
import { Empty, Levels, Notices, Status, shareDone } from './status';
import { switchTheme } from './theme';
import { TimeRange } from './time-range';
import { useKeys } from './use-keys';
import { useSearch } from './use-search';
import { useView } from './use-view';

const MOST_KNOWN_FIELDS = 2000;
/** In a narrower window the fields would crowd out the records. The style sheet has the same width. */
const isWide = (): boolean => matchMedia('(min-width: 860px)').matches;

/** The fields of all searches so far, so that a search with no matches still completes names. */
function useKnownFields(overview: Overview | undefined): KnownFields {
  const known = useRef<KnownFields>(new Map()).current;
  const levels = overview?.levels.filter(({ name }) => name !== '') ?? [];
  const level = {
    path: 'level',
    values: levels.map(({ name, count }) => ({ text: name, literal: wordOf(name), count })),
  };
  for (const field of [level, ...(overview?.fields.fields ?? [])]) {
    const knownValues = known.get(field.path)?.values.length ?? 0;
    if (known.size < MOST_KNOWN_FIELDS && field.values.length >= knownValues) known.set(field.path, field);
  }
  return known;
}

export function App({ source }: { source: SourceInfo }): JSX.Element {
  const [view, changeView] = useView();
  const [scrolled, setScrolled] = useState<{ isAway: boolean; time?: number }>({ isAway: false });
  const [showsFields, setShowsFields] = useState(isWide);
  const [showsHelp, setShowsHelp] = useState(false);
  const isPaused = view.isLive && (scrolled.isAway || view.open !== '');
  const search = useSearch(view, view.isLive && !isPaused);
  const actions = actionsFor(view, changeView);
  const answered = search.refusal ? undefined : search.answered;
  const overview = answered?.overview;
  const timeline = overview?.timeline;
  const knownFields = useKnownFields(overview);
  const props = { search: { ...search, answered }, view, actions };

  const isFinal = overview?.isFinal === true;
  useEffect(() => {
    if (isFinal && view.isLive) changeView({ isLive: false }, true);
  }, [isFinal, view.isLive]);

  /** Submitting what is already shown looks for new records. */
  function submit(change: Partial<View>): void {
    if (filterKeyOf({ ...view, ...change }) === filterKeyOf(view)) search.run();
    else actions.filter({ ...change, open: '' });
  }

  /** The new ends are given as shares of the histogram's width. */
  const moveRange = (from: number, until: number) => (): void => {
    const span = timeline ? timeline.length * timeline.widthMs : 0;
    if (timeline) actions.zoom(timeline.start + from * span, timeline.start + until * span);
  };
  const zoomOut = view.since || view.until ? moveRange(-0.5, 1.5) : undefined;
  const element = (id: string) => document.getElementById(id)!;
  useKeys({
    '/': () => element('where').focus(),
    f: () => element('grep').focus(),
    t: () => element('time').click(),
    c: () => element('copy').click(),
    l: isFinal ? undefined : actions.toggleLive,
    r: search.run,
    s: () => setShowsFields(!showsFields),
    '+': moveRange(0.25, 0.75),
    '-': zoomOut,
    '[': moveRange(-0.5, 0.5),
    ']': moveRange(0.5, 1.5),
    '?': () => setShowsHelp(true),
    Escape: view.open ? () => actions.open('') : search.stop,
  });

  const command = commandOf(view, source);
  const done = overview && filterKeyOf(answered.view) === filterKeyOf(view) ? shareDone(overview) : undefined;
  return (
    <div class="app" data-cut-off={search.isCutOff}>
      <header class="title">
        <img src="icon.svg" alt="" />
        <h1>
          millrace <span>{source.name}</span>
        </h1>
        <CopyButton id="copy" icon="terminal" text={command} title={command} aria-label="Copy as a command">
          Copy as a command
        </CopyButton>
        <Button icon="theme" label="Light or dark" onClick={switchTheme} />
        <Button icon="help" label="Keys and conditions (?)" onClick={() => setShowsHelp(true)} />
      </header>
      <search class="toolbar">
        <QueryBox
          value={view.where}
          fields={knownFields}
          onSubmit={(where) => submit({ where })}
          onPlainText={(grep) => submit({ where: '', grep })}
        />
        <TextBox value={view.grep} onSubmit={(grep) => submit({ grep })} />
        <TimeRange range={view} onChange={submit} />
        <Button icon="zoomOut" label="Zoom out (-)" disabled={!zoomOut || !timeline} onClick={zoomOut} />
        <Button icon="refresh" label="Search again (r)" onClick={search.run} />
        <button
          type="button"
          class="button live"
          title={isFinal ? 'The input has ended' : 'Follow new records (l)'}
          disabled={isFinal}
          aria-pressed={view.isLive}
          data-idle={isPaused || search.isCutOff}
          onClick={actions.toggleLive}
        >
          <i /> {isPaused ? 'Paused' : 'Live'}
        </button>
      </search>
      <div class="summary">
        <Button
          icon="panel"
          label="Fields (s)"
          aria-pressed={showsFields}
          onClick={() => setShowsFields(!showsFields)}
        />
        <Levels {...props} />
        <Status {...props} />
      </div>
      {timeline && <Histogram timeline={timeline} position={scrolled.time} onZoom={actions.zoom} />}
      <div class="progress">{search.isScanning && <progress aria-label="Scanned" value={done} />}</div>
      <Notices {...props} />
      <main data-has-record={view.open !== ''}>
        {answered && showsFields && answered.overview.records > 0 && (
          <FieldsPanel answered={answered} columns={view.columns} actions={actions} />
        )}
        {answered && answered.overview.rows > 0 ? (
          <RecordList
            key={filterKeyOf(answered.view)}
            answered={answered}
            view={view}
            isPaused={isPaused}
            onOpen={actions.open}
            onRemoveColumn={actions.toggleColumn}
            onScroll={(isAway, time) => setScrolled({ isAway, time })}
          />
        ) : (
          <Empty {...props} />
        )}
        {view.open && <RecordPanel view={view} actions={actions} />}
      </main>
      {showsHelp && <Help onClose={() => setShowsHelp(false)} />}
    </div>
  );
}
