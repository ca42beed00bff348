import { allConditions, withoutLevels } from '../conditions';
import type { SourceInfo } from '../protocol';
import type { View } from '../view';

/** For a POSIX shell. */
const quoted = (word: string): string => (/^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

/** The command that prints a view's records. */
export function commandOf(view: View, source: SourceInfo): string {
  const { grep, since, until, columns } = view;
  const where = allConditions([view.where, withoutLevels(view.hidden)]);
  const fields = columns.length > 0 ? ['timestamp', 'level', 'message', ...columns].join(',') : '';
  const flags = Object.entries({ where, grep, since, until, fields }).flatMap(([name, value]) => {
    if (!value) return [];
    return value.startsWith('-') ? `--${name}=${value}` : [`--${name}`, value];
  });
  const follows = view.isLive && !source.arguments.includes('--clickhouse');
  const order = follows ? ['--follow'] : ['--order', 'desc'];
  return ['millrace', ...source.arguments, ...flags, ...order].map(quoted).join(' ');
}
