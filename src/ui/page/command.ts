import { allConditions, withoutLevels } from '../conditions';
import type { SourceInfo } from '../protocol';
import type { View } from '../view';

const octal = (control: string): string => control.charCodeAt(0).toString(8).padStart(3, '0');

/** For a POSIX shell. A control code from a log is written as `$'\033'`, so that a paste cannot steer the terminal. */
function quoted(word: string): string {
  if (/^[\w@%+:,./-]+$/.test(word)) return word;
  return `'${word.replaceAll("'", `'\\''`).replace(/[\x00-\x1f\x7f]/g, (control) => `'$'\\${octal(control)}''`)}'`;
}

/** The command that prints a view's records. */
export function commandOf(view: View, source: SourceInfo): string {
  const { grep, since, until, columns } = view;
  const where = allConditions([view.where, withoutLevels(view.hidden)]);
  // `--fields` cannot name a field that has a comma, so then the records are printed whole.
  const hasFields = columns.length > 0 && columns.every((path) => /^[^,]+$/.test(path));
  const fields = hasFields ? ['timestamp', 'level', 'message', ...columns].join(',') : '';
  const flags = Object.entries({ where, grep, since, until, fields }).flatMap(([name, value]) => {
    if (!value) return [];
    return value.startsWith('-') ? `--${name}=${value}` : [`--${name}`, value];
  });
  const follows = view.isLive && !source.arguments.includes('--clickhouse');
  const order = follows ? ['--follow'] : ['--order', 'desc'];
  return ['millrace', ...source.arguments, ...flags, ...order].map(quoted).join(' ');
}
