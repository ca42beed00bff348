// Fetches the rows that are in sight, a page at a time.
import { useLayoutEffect, useState } from 'preact/hooks';
import { type ListRow, PAGE_SIZE } from '../protocol';
import { ask } from './requests';
import type { Answered } from './use-search';

/** Rows this near to those in sight are fetched too. */
const MARGIN = 40;
const MOST_PAGES = 20;
const RETRY_MS = 1000;

/** Null is a row whose file has gone, and undefined one that has not come yet. */
export type RowAt = (index: number) => ListRow | null | undefined;

/** A page of an older version of the list stays in sight until its successor has come. */
export function useRows({ overview, view }: Answered, columns: string[], first: number, last: number): RowAt {
  const [, setPagesFetched] = useState(0);
  const version = JSON.stringify([overview.version, columns]);
  const [cache] = useState(() => {
    const pages = new Map<number, { version: string; rows: Array<ListRow | null> }>();
    if (overview.top) pages.set(0, { version: JSON.stringify([overview.version, view.columns]), rows: overview.top });
    return { pages, isBusy: false };
  });

  useLayoutEffect(() => {
    const { pages } = cache;
    const nearby = [first, last, last + MARGIN, first - MARGIN].filter((index) => index >= 0 && index < overview.rows);
    const page = nearby.map((index) => Math.floor(index / PAGE_SIZE)).find((n) => pages.get(n)?.version !== version);
    // One request at a time, so that a drag of the scroll bar leaves no queue of pages that were passed.
    if (page === undefined || cache.isBusy) return;
    cache.isBusy = true;
    ask<Array<ListRow | null>>('rows', { ...view, columns }, { start: page * PAGE_SIZE, count: PAGE_SIZE })
      .then((rows) => {
        pages.delete(page);
        pages.set(page, { version, rows });
        if (pages.size > MOST_PAGES) pages.delete(pages.keys().next().value!);
      })
      // The overview's requests report what is wrong.
      .catch(() => new Promise((resolve) => setTimeout(resolve, RETRY_MS)))
      .then(() => {
        cache.isBusy = false;
        setPagesFetched((count) => count + 1);
      });
  });

  return (index) => cache.pages.get(Math.floor(index / PAGE_SIZE))?.rows[index % PAGE_SIZE];
}
