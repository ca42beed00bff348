// What the page says of its own state: scanning, cut short, cut off, empty.
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Overview } from '../protocol';
import type { View } from '../view';
import { type Actions, UNFILTERED } from './actions';
import { Button } from './controls';
import { bytesText, countText, durationText, levelText, plural, sentence, shortCountText, toneOf } from './format';
import { Icon } from './icons';
import type { useSearch } from './use-search';

interface Props {
  search: ReturnType<typeof useSearch>;
  view: View;
  actions: Actions;
}

export const shareDone = ({ progress }: Overview): number | undefined =>
  progress && Math.min(1, progress.bytesDone / (progress.bytesInAll || 1));
const percentDone = (overview: Overview): string => `${Math.floor(100 * (shareDone(overview) ?? 0))}%`;

export function Levels({ search, view, actions }: Props): JSX.Element {
  const found = search.answered?.overview.levels ?? [];
  const absent = view.hidden.filter((name) => !found.some((level) => level.name === name));
  const levels = [...found, ...absent.map((name) => ({ name, count: 0 }))];
  const only = (name: string): string[] => levels.map((level) => level.name).filter((other) => other !== name);
  return (
    <fieldset class="levels" aria-label="Levels">
      {levels.map(({ name, count }) => (
        <button
          type="button"
          key={name}
          data-tone={toneOf(name)}
          aria-pressed={!view.hidden.includes(name)}
          title={`${plural(count, 'record')}. Shift-click shows only these`}
          onClick={({ shiftKey }) => (shiftKey ? actions.filter({ hidden: only(name) }) : actions.toggleLevel(name))}
        >
          <i class="swatch" /> <span>{levelText(name)}</span> <small>{shortCountText(count)}</small>
        </button>
      ))}
    </fieldset>
  );
}

export function Status({ search: { answered, isScanning, stop }, view }: Props): JSX.Element {
  const overview = answered?.overview;
  const { progress, pipe, rows = 0, records = 0, skippedLines = 0, elapsedMs = 0, state } = overview ?? {};
  let detail = '';
  if (isScanning)
    detail = progress ? `Scanning, ${percentDone(overview!)} of ${bytesText(progress.bytesInAll)}` : 'Searching';
  else if (pipe)
    detail = `${bytesText(pipe.bytesKept)} kept, ${pipe.hasEnded ? 'the input has ended' : 'reading the input'}`;
  else if (state === 'done' && !view.isLive) {
    detail = `${progress?.bytesRead ? `${bytesText(progress.bytesRead)} read in ` : 'in '}${durationText(elapsedMs)}`;
  }
  return (
    <div class="status" data-state={isScanning ? 'scanning' : state === 'scanning' ? 'done' : state}>
      {overview && (
        <output aria-live={view.isLive || isScanning ? 'off' : 'polite'}>
          <b>{countText(records)}</b> {records === 1 ? 'record' : 'records'}
          {rows > records && ` and ${plural(rows - records, 'other line')}`}
          {(isScanning || state === 'stopped') && ' so far'}
        </output>
      )}
      {skippedLines > 0 && (
        <span title="Lines that are not log records are listed only while nothing is filtered">
          {plural(skippedLines, 'other line')} not searched
        </span>
      )}
      <span>{detail}</span>
      {isScanning && <Button onClick={stop}>Stop</Button>}
    </div>
  );
}

const Notice = ({ tone, title, children }: { tone: string; title?: string; children: ComponentChildren }) => (
  <div class="notice" role="alert" data-tone={tone}>
    <Icon name="warning" />
    {title && <b>{title}</b>}
    {children}
  </div>
);

export function Notices({ search }: Props): JSX.Element {
  const { answered, isScanning, isCutOff, run } = search;
  const overview = answered?.overview;
  const [dismissed, setDismissed] = useState<string[]>([]);
  const { pipe, untimed, timeline, state, failure, warnings = [] } = overview ?? {};
  const isAtRest = !isScanning && !isCutOff;
  const remarks = [...warnings, ...(untimed && timeline ? ['records without a time are not in the histogram'] : [])];
  return (
    <div class="notices">
      {isCutOff && (
        <Notice tone="error" title="Cut off">
          <p>millrace has stopped, or cannot be reached. If you start it again, open the new URL that it prints.</p>
        </Notice>
      )}
      {state === 'failed' && isAtRest && (
        <Notice tone="error" title="The search failed">
          <p>{failure}</p>
          <Button onClick={run}>Try again</Button>
        </Notice>
      )}
      {state === 'stopped' && isAtRest && (
        <Notice tone="warn" title="Cut short">
          <p>
            The search was stopped{overview?.progress && ` at ${percentDone(overview)}`}, so older records are missing.
          </p>
          <Button onClick={run}>Go on</Button>
        </Notice>
      )}
      {pipe && pipe.bytesDropped > 0 && (
        <Notice tone="warn" title="Cut short">
          <p>
            The oldest {bytesText(pipe.bytesDropped)} of the input were dropped, and the newest{' '}
            {bytesText(pipe.bytesKept)} are kept. To keep it all, write it to a file and open that.
          </p>
        </Notice>
      )}
      {remarks
        .filter((text) => !dismissed.includes(text))
        .map((text) => (
          <Notice key={text} tone="warn">
            <p>{/^[a-z]+ /.test(text) ? sentence(text) : text}</p>
            <Button icon="close" label="Dismiss" onClick={() => setDismissed([...dismissed, text])} />
          </Notice>
        ))}
    </div>
  );
}

/** Stands in the place of a list that has no rows. */
export function Empty({ search: { answered, refusal, isScanning }, view, actions }: Props): JSX.Element {
  const { pipe, state, skippedLines } = answered?.overview ?? {};
  const hasRange = Boolean(view.since || view.until);
  const hasFilter = Boolean(view.where || view.grep || view.hidden.length > 0);
  const isWaiting = view.isLive && !pipe?.hasEnded;
  let words = ['No records', pipe ? 'The input ended without any.' : 'These logs are empty.'];
  if (refusal) words = ['This search cannot be run', sentence(refusal)];
  else if (isScanning) words = ['Searching…', 'Nothing has matched so far.'];
  else if (state !== 'done' && state !== 'scanning') words = ['Nothing found so far', 'The search did not finish.'];
  else if (hasFilter || hasRange) {
    const scope = hasRange ? 'in this time range' : 'in these logs';
    const skipped = skippedLines ? ' Lines that are not log records were not searched.' : '';
    words = [
      'No records match',
      `No record ${scope} meets the filters.${skipped}${isWaiting ? ' New matches will appear here.' : ''}`,
    ];
  } else if (isWaiting) words = ['Waiting for records', 'They will appear here as they are written.'];
  return (
    <section class="placeholder">
      <Icon name={refusal ? 'warning' : isWaiting && !hasFilter ? 'clock' : 'search'} />
      <h2>{words[0]}</h2>
      <p>{words[1]}</p>
      {!isScanning && (
        <div>
          {hasRange && <Button onClick={() => actions.filter({ since: '', until: '' })}>Search all time</Button>}
          {hasFilter && <Button onClick={() => actions.filter(UNFILTERED)}>Clear the filters</Button>}
        </div>
      )}
    </section>
  );
}
