import { sep } from 'node:path';
import { paint } from '../formats/styles';
import { escapeControls } from '../util/controls';
import { shorten, widthOf } from './columns';

const COLORS = ['cyan', 'magenta', 'blue', 'green', 'yellow'];
const WIDEST = 40;

/** The folder that all of the paths are in, with its closing separator. */
function commonFolder(paths: string[]): string {
  let folder = paths[0]?.slice(0, paths[0].lastIndexOf(sep) + 1) ?? '';
  while (!paths.every((path) => path.startsWith(folder)))
    folder = folder.slice(0, folder.slice(0, -1).lastIndexOf(sep) + 1);
  return folder;
}

/**
 * Makes what stands before each record when several logs are merged, and nothing while there is only one. A log that
 * turns up later, under `--follow`, gets a label too.
 */
export function createLabeler(logs: string[], hasColors: boolean): (log: string) => string {
  const folder = commonFolder(logs);
  const nameOf = (log: string): string => escapeControls(log.startsWith(folder) ? log.slice(folder.length) : log);
  const width = Math.min(
    WIDEST,
    logs.reduce((widest, log) => Math.max(widest, widthOf(nameOf(log))), 0),
  );
  const labels = new Map<string, string>();
  const add = (log: string): void => {
    const name = shorten(nameOf(log), WIDEST);
    const label = `${name}${' '.repeat(Math.max(0, width - widthOf(name)))} | `;
    labels.set(log, hasColors ? paint(COLORS[labels.size % COLORS.length], label) : label);
  };
  logs.forEach(add);
  return (log) => {
    if (!labels.has(log)) add(log);
    return labels.size > 1 ? labels.get(log)! : '';
  };
}
