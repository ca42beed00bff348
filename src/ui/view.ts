// What is being looked at. The page keeps it in its URL, and sends it to the server in the same form.

export interface View {
  /** As `--where`. */
  where: string;
  /** As `--grep`. */
  grep: string;
  /** As `--since` and `--until`. */
  since: string;
  until: string;
  /** The levels that are switched off. '' stands for records without one. */
  hidden: string[];
  /** The fields that have a column of their own. */
  columns: string[];
  /** The id of the record that is open. */
  open: string;
  /** The id of the record that the list is scrolled to. */
  around: string;
  isLive: boolean;
}

export function viewOf(params: URLSearchParams): View {
  const text = (name: string): string => params.get(name) ?? '';
  return {
    where: text('where'),
    grep: text('grep'),
    since: text('since'),
    until: text('until'),
    hidden: params.getAll('hide'),
    columns: params.getAll('column'),
    open: text('open'),
    around: text('around'),
    isLive: params.has('live'),
  };
}

export function paramsOf(view: Partial<View>): URLSearchParams {
  const params = new URLSearchParams();
  for (const name of ['where', 'grep', 'since', 'until', 'open', 'around'] as const) {
    if (view[name]) params.set(name, view[name]);
  }
  for (const level of view.hidden ?? []) params.append('hide', level);
  for (const path of view.columns ?? []) params.append('column', path);
  if (view.isLive) params.set('live', '1');
  return params;
}

/** The same for all views that have the same records. */
export const filterKeyOf = ({ where, grep, since, until, hidden }: View): string =>
  `${paramsOf({ where, grep, since, until, hidden })}`;
