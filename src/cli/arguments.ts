// The command line's grammar: which flags there are, and which go together.
import { parseArgs } from 'node:util';
import { closestName } from '../util/spelling';

/** A mistake on the command line. */
export class UsageError extends Error {}

const FLAGS = {
  level: { type: 'string', short: 'l' },
  since: { type: 'string' },
  until: { type: 'string' },
  search: { type: 'string', short: 's', multiple: true },
  grep: { type: 'string', short: 'g', multiple: true },
  where: { type: 'string', short: 'w', multiple: true },
  context: { type: 'string', short: 'C' },
  limit: { type: 'string', short: 'n' },
  tail: { type: 'string' },
  start: { type: 'string' },
  order: { type: 'string' },
  follow: { type: 'boolean', short: 'f' },
  recursive: { type: 'boolean', short: 'r' },
  map: { type: 'string', multiple: true },
  fields: { type: 'string', multiple: true },
  hide: { type: 'string', multiple: true },
  json: { type: 'boolean' },
  tz: { type: 'string' },
  color: { type: 'string' },
  'no-pager': { type: 'boolean' },
  count: { type: 'boolean' },
  stats: { type: 'boolean' },
  'group-by': { type: 'string', multiple: true },
  measure: { type: 'string', multiple: true },
  ui: { type: 'boolean' },
  port: { type: 'string' },
  clickhouse: { type: 'string' },
  table: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

type FlagName = keyof typeof FLAGS;

/** No flag on the left can be used with one on the right. */
const CONFLICTS: Array<[FlagName[], FlagName[]]> = [
  [['count'], ['stats']],
  [['follow'], ['count', 'stats', 'group-by', 'measure', 'clickhouse']],
  [
    ['group-by', 'measure'],
    ['count', 'stats', 'tail', 'order', 'fields', 'hide'],
  ],
  [['context'], ['count', 'stats', 'group-by', 'measure', 'clickhouse']],
  [['tail'], ['limit']],
  [['ui'], ['count', 'stats', 'group-by', 'measure', 'json', 'hide', 'context', 'limit', 'tail', 'start', 'order']],
];

/** What other tools, or the options in code, call the same things. */
const OTHER_NAMES = new Map(
  Object.entries({
    ...{ from: 'since', after: 'since', to: 'until', before: 'until', timezone: 'tz', utc: 'tz UTC' },
    ...{ filter: 'where', query: 'where', lines: 'tail', last: 'tail', head: 'limit', reverse: 'order desc' },
    ...{
      ignore: 'hide',
      exclude: 'hide',
      include: 'fields',
      group: 'group-by',
      by: 'group-by',
      'no-color': 'color never',
    },
  }),
);

const parseStrictly = (args: string[]) => parseArgs({ args, options: FLAGS, allowPositionals: true, tokens: true });

export type Flags = ReturnType<typeof parseStrictly>['values'];

export const didYouMean = (name: string | undefined): string => (name === undefined ? '' : `. Did you mean ${name}?`);

/** The errors of `parse` are the user's mistakes. */
export function asUsage<Result>(parse: () => Result): Result {
  try {
    return parse();
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

function refuseUnknownFlags(args: string[]): void {
  const names = Object.keys(FLAGS);
  for (const token of parseArgs({ args, options: FLAGS, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option' || names.includes(token.name)) continue;
    const begun = token.name.length > 2 ? names.find((name) => name.startsWith(token.name)) : undefined;
    const meant = OTHER_NAMES.get(token.name) ?? closestName(token.name, names) ?? begun;
    throw new UsageError(`there is no flag ${token.rawName}${didYouMean(meant && `--${meant}`)}`);
  }
}

export function parseArguments(args: string[], warn: (message: string) => void): { flags: Flags; paths: string[] } {
  refuseUnknownFlags(args);
  const { values: flags, positionals: paths, tokens } = asUsage(() => parseStrictly(args));
  for (const sides of CONFLICTS) {
    const [one, other] = sides.map((names) => names.find((name) => flags[name] !== undefined));
    if (one && other) throw new UsageError(`--${one} cannot be used with --${other}`);
  }
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const last = flags[token.name];
    if (typeof last === 'string' && token.value !== last)
      warn(`--${token.name} is given more than once, and only the last counts`);
  }
  return { flags, paths };
}
