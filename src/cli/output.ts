import { wantsColors } from '../formats/pretty-line';
import type { Command } from './flags';
import { groupsTable } from './groups-table';
import type { Input } from './input';
import { createRenderer, createShortcut, jsonLineOf } from './render';
import { statsTable } from './stats-table';
import type { Terminal } from './terminal';

const MANY_LOGS = 32;

/**
 * Groups that are dropped again, and records that wait their turn among many logs, outlive V8's young generation. Left to
 * itself, V8 lets the heap grow to four times what is in use before it collects them.
 * The library leaves this alone, as the process is not its own.
 */
function collectGarbageEarly(): void {
  const v8: typeof import('node:v8') = require('node:v8');
  v8.setFlagsFromString('--heap-growing-percent=30');
}

/** Prints records, groups or stats. */
export async function printAnswer(command: Command, input: Input, terminal: Terminal): Promise<void> {
  const { action, isJson, hasColors = wantsColors() } = command;
  if (action !== 'records' || input.logs.length > MANY_LOGS) collectGarbageEarly();
  if (action === 'stats') {
    const summary = await input.stats();
    return terminal.print(isJson ? jsonLineOf(summary) : statsTable(summary, hasColors, terminal.width));
  }
  // A pager would hold back the output of something that goes on running.
  if (command.mayPage && !command.follows && !input.isPipe) terminal.usePager();
  if (action === 'groups') {
    const rows = await input.groups();
    return terminal.print(
      isJson ? rows.map(jsonLineOf).join('') : groupsTable(rows, command.aggregation, hasColors, terminal.width),
    );
  }
  const screen = { hasColors, isTerminal: process.stdout.isTTY === true, logs: input.logs };
  const render = createRenderer(command, screen);
  for await (const batch of input.entries(createShortcut(command, screen))) {
    await terminal.print(render(batch));
    if (terminal.isPagerClosed) return;
  }
}
