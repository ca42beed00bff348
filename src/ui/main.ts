// `millrace --ui`: serves the page for the logs that the command names.
import { join } from 'node:path';
import type { Flags } from '../cli/arguments';
import type { Command } from '../cli/flags';
import { locate } from '../cli/input';
import type { Terminal } from '../cli/terminal';
import { levelName } from '../query/parse/fields';
import { allConditions, wordOf } from './conditions';
import { Catalog } from './files/catalog';
import { FileLogs } from './files/file-logs';
import { ScanThreads } from './files/threads';
import type { Logs } from './logs';
import { createApi } from './server/api';
import { openBrowser } from './server/browser';
import { serve } from './server/http';
import { TableLogs } from './table';
import { paramsOf, type View } from './view';

export { serveScans } from './files/threads';

const MOST_WARNINGS = 20;
/** The list always shows these. */
const HEADING = ['timestamp', 'level', 'message'];

interface Opened {
  logs: Logs;
  name: string;
  arguments: string[];
  isPipe: boolean;
}

async function openTable({ clickHouse, query }: Command): Promise<Opened> {
  const { url, table } = clickHouse!;
  const logs = new TableLogs(clickHouse!, query.map);
  await logs.check();
  // A password may also be in the query string.
  const { origin, pathname, host, searchParams } = new URL(url);
  const database = searchParams.get('database');
  const address = origin + pathname + (database ? `?${new URLSearchParams({ database })}` : '');
  return { logs, name: `${table} on ${host}`, arguments: ['--clickhouse', address, '--table', table], isPipe: false };
}

function openFiles(command: Command, warn: (message: string) => void): Opened {
  const { locations, streams, namesFiles } = locate(command, { warn });
  const catalog = new Catalog(namesFiles ? () => locations.files() : undefined, warn);
  const { paths } = command;
  // A file that cannot be read is reported here, and not only on the page.
  catalog.list();
  catalog.readPipes(streams);
  return {
    logs: new FileLogs(catalog, new ScanThreads(__filename), command.query.map),
    name: paths.join(' ') || 'standard input',
    arguments: [...paths.map((path) => path.replace(/^-(?=.)/, './-')), ...(command.isRecursive ? ['-r'] : [])],
    isPipe: streams.length > 0,
  };
}

/** The view that the flags ask for. */
function firstView({ level, search = [], where = [], grep, since, until }: Flags, command: Command): Partial<View> {
  return {
    where: allConditions([
      ...(level ? [`level >= ${levelName(level)}`] : []),
      ...search.filter(Boolean).map((text) => `message ~ ${wordOf(text)}`),
      ...where,
    ]),
    grep: grep?.[0],
    since,
    until,
    columns: command.query.fields?.filter((path) => !HEADING.includes(path)),
  };
}

/** Resolves once the URL is printed. The server then keeps the process alive. */
export async function explore(command: Command, terminal: Terminal): Promise<void> {
  const { port, flags } = command.explorer!;
  const warnings: string[] = [];
  function warn(message: string): void {
    if (warnings.includes(message) || warnings.length >= MOST_WARNINGS) return;
    warnings.push(message);
    terminal.say(message);
  }
  const { logs, name, isPipe, ...opened } = command.clickHouse ? await openTable(command) : openFiles(command, warn);
  const source = {
    name,
    arguments: [
      ...opened.arguments,
      ...(flags.map ?? []).flatMap((pairs) => ['--map', pairs]),
      ...(flags.tz ? ['--tz', flags.tz] : []),
    ],
    timeZone: new Intl.DateTimeFormat().resolvedOptions().timeZone,
  };
  const api = createApi({ logs, source, map: command.query.map, warnings });
  const params = `${paramsOf({ ...firstView(flags, command), isLive: command.follows || isPipe })}`;
  try {
    const url = (await serve(api, join(__dirname, '../ui'), port)) + (params && `?${params}`);
    await terminal.print(`${url}\n`);
    if (process.stderr.isTTY) terminal.say('the explorer is running. Press Ctrl-C to stop it');
    openBrowser(url);
  } catch (error) {
    // A pipe that is being read would keep the process alive with no page to show.
    logs.close?.();
    throw error;
  }
}
