// The list of records, newest first. Only the rows in sight exist.
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { ListRow } from '../protocol';
import type { View } from '../view';
import { Button, Marked } from './controls';
import { levelText, localOf, toneOf, visible } from './format';
import { ask } from './requests';
import { useKeys } from './use-keys';
import { useLongScroll } from './use-long-scroll';
import { useRows } from './use-rows';
import type { Answered } from './use-search';

/** These are in the style sheet too. */
const ROW_HEIGHT = 26;
const HEADER_HEIGHT = 30;
/** Rows beyond each edge, which a fast scroll shows before the next are drawn. */
const OVERSCAN = 12;
const WIDEST_COLUMN = 36;

interface Props {
  answered: Answered;
  view: View;
  isPaused: boolean;
  onOpen(id: string): void;
  onRemoveColumn(path: string): void;
  /** Hears whether the list is away from its top, and if so the time of the first row in sight. */
  onScroll(isAway: boolean, time: number | undefined): void;
}

function Cells({ row, view, hasTimes }: { row: ListRow; view: View; hasTimes: boolean }): JSX.Element {
  const local = row.time === undefined ? undefined : localOf(row.time);
  return (
    <>
      {hasTimes && (
        <span class="time">
          <small class="day">{local?.day} </small>
          {local?.clock}
          <small>{local?.millis}</small>
        </span>
      )}
      <span class="level">{row.level && levelText(row.level)}</span>
      {view.columns.map((path, i) => (
        <span key={path}>
          <Marked text={row.cells[i] ?? ''} part={view.grep} />
        </span>
      ))}
      <span class="message" data-stray={row.isStray}>
        {row.origin && <small class="origin">{visible(row.origin)}</small>}
        <Marked text={row.message} part={view.grep} />
        {row.preview.map(([path, text]) => (
          <span class="pair" key={path}>
            {' '}
            <small>{visible(path)}=</small>
            <Marked text={text} part={view.grep} />
          </span>
        ))}
      </span>
    </>
  );
}

export function RecordList({ answered, view, isPaused, onOpen, onRemoveColumn, onScroll }: Props): JSX.Element {
  const { rows: total, state, timeline } = answered.overview;
  const element = useRef<HTMLDivElement>(null);
  const scroll = useLongScroll(element, total * ROW_HEIGHT, HEADER_HEIGHT);
  const first = Math.floor(scroll.top / ROW_HEIGHT);
  const inSight = Math.max(1, Math.floor(scroll.height / ROW_HEIGHT));
  const last = Math.min(total - 1, first + inSight + 1);
  const rowAt = useRows(answered, view.columns, first, last);
  /** The row that the keys act on. */
  const [cursor, setCursor] = useState(-1);
  const opensAtCursor = useRef(false);
  /** Columns only widen, so that they hold still during a scroll. */
  const widths = useRef(new Map<string, number>()).current;

  function moveCursor(wanted: number): void {
    const index = Math.max(0, Math.min(total - 1, wanted));
    const top = index * ROW_HEIGHT;
    setCursor(index);
    opensAtCursor.current = view.open !== '';
    scroll.scrollTo(Math.min(top, Math.max(scroll.top, top + ROW_HEIGHT - scroll.height)));
    element.current!.focus();
  }
  const step = (count: number) => (): void => moveCursor(cursor < first || cursor > last ? first : cursor + count);
  const openAt = (index: number): void => {
    const row = rowAt(index);
    setCursor(index);
    if (row) onOpen(row.id === view.open ? '' : row.id);
  };
  const resume = (): void => {
    scroll.scrollTo(0);
    setCursor(-1);
    onOpen('');
  };
  useKeys({
    ArrowDown: step(1),
    ArrowUp: step(-1),
    j: step(1),
    k: step(-1),
    PageDown: step(inSight),
    PageUp: step(-inSight),
    Home: isPaused ? resume : () => moveCursor(0),
    End: () => moveCursor(total - 1),
    Enter: () => openAt(cursor < 0 ? first : cursor),
  });

  const cursorId = rowAt(cursor)?.id;
  useEffect(() => {
    if (cursorId && opensAtCursor.current) onOpen(cursorId);
    if (cursorId) opensAtCursor.current = false;
  }, [cursorId]);

  const isAway = scroll.top > 0;
  const time = isAway ? rowAt(first)?.time : undefined;
  useEffect(() => onScroll(isAway, time), [isAway, time]);
  useEffect(() => () => onScroll(false, undefined), []);

  const isSettled = state !== 'scanning';
  useEffect(() => {
    if (!view.around || !isSettled) return;
    const controller = new AbortController();
    ask<number | null>('index', answered.view, { id: view.around }, controller.signal).then(
      (index) => {
        if (index === null) return;
        setCursor(index);
        scroll.scrollTo((index - Math.floor(inSight / 2)) * ROW_HEIGHT);
      },
      () => {},
    );
    return () => controller.abort();
  }, [view.around, isSettled, scroll.height > 0]);

  const indexes = Array.from({ length: last - first + 1 + 2 * OVERSCAN }, (_, i) => first - OVERSCAN + i).filter(
    (index) => index >= 0 && index < total,
  );
  const columnWidths = view.columns.map((path, i) => {
    const lengths = indexes.map((index) => rowAt(index)?.cells[i]?.length ?? 0);
    widths.set(path, Math.min(WIDEST_COLUMN, Math.max(widths.get(path) ?? path.length + 3, ...lengths)));
    return `${widths.get(path)}.5ch`;
  });
  const levelWidth = Math.max(5, ...answered.overview.levels.map(({ name }) => Math.min(name.length, 12)));
  const hasTimes = timeline !== undefined;
  const template = `${hasTimes ? 'var(--time-width)' : ''} ${levelWidth}.5ch ${columnWidths.join(' ')} minmax(24ch, 1fr)`;

  return (
    <section class="list" style={{ '--columns': template }}>
      <div
        class="scroller"
        ref={element}
        onScroll={scroll.onScroll}
        role="listbox"
        tabIndex={0}
        aria-label="Records, newest first"
        aria-activedescendant={cursorId && `row-${cursor}`}
      >
        <div class="row heading">
          {hasTimes && <span>Time</span>}
          <span>Level</span>
          {view.columns.map((path) => (
            <span key={path} class="column-name">
              <span>{path}</span>
              <Button icon="close" label={`Remove the column ${path}`} onClick={() => onRemoveColumn(path)} />
            </span>
          ))}
          <span>Message</span>
        </div>
        <div class="rows" style={{ height: scroll.contentHeight }}>
          {indexes.map((index) => {
            const row = rowAt(index);
            return (
              // biome-ignore lint/a11y/useKeyWithClickEvents: the keys are the page's, above
              <div
                key={index}
                id={`row-${index}`}
                class="row"
                role="option"
                tabIndex={-1}
                aria-selected={row?.id === view.open}
                aria-posinset={index + 1}
                aria-setsize={total}
                data-tone={toneOf(row?.level)}
                data-cursor={index === cursor}
                data-around={row?.id === view.around}
                style={{ top: index * ROW_HEIGHT + scroll.shift }}
                onClick={() => getSelection()?.isCollapsed !== false && openAt(index)}
              >
                {row ? (
                  <Cells row={row} view={view} hasTimes={hasTimes} />
                ) : (
                  <span class={row === null ? 'gone' : 'loading'}>
                    {row === null && 'This record is no longer there'}
                  </span>
                )}
              </div>
            );
          })}
        </div>
      </div>
      {isPaused && (
        <Button class="button resume" icon="up" onClick={resume}>
          Paused. Back to live
        </Button>
      )}
    </section>
  );
}
