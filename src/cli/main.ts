#!/usr/bin/env node
// The `millrace` command. What only some runs need is required where it is used, to keep the start quick.
import { escapeControls } from '../encode/controls';
import { Report } from '../query/report';
import { toError } from '../util/errors';
import { type Command, parseCommand, UsageError } from './flags';
import { countEntries, readEntries } from './input';
import { Terminal } from './terminal';

const terminal = new Terminal();
const report = new Report((message) => terminal.say(message));

async function printRecords(command: Command): Promise<void> {
  const { createRenderer }: typeof import('./render') = require('./render');
  const render = createRenderer(command);
  for await (const batch of readEntries(command, report)) await terminal.print(render(batch));
}

async function printStats(command: Command): Promise<void> {
  const { Stats }: typeof import('./stats') = require('./stats');
  const { statsTable }: typeof import('./stats-table') = require('./stats-table');
  const { wantsColors }: typeof import('../formats/pretty-line') = require('../formats/pretty-line');
  const stats = new Stats();
  for await (const batch of readEntries(command, report)) for (const entry of batch) stats.add(entry);
  const summary = stats.summary();
  await terminal.print(
    command.isJson ? `${escapeControls(JSON.stringify(summary))}\n` : statsTable(summary, wantsColors()),
  );
}

const ACTIONS: Record<Command['action'], (command: Command) => Promise<void>> = {
  help: () => terminal.print(require('./help').HELP),
  version: () => terminal.print(`${BUILD.version}\n`),
  count: async (command) => terminal.print(`${await countEntries(command, report)}\n`),
  records: printRecords,
  stats: printStats,
};

async function main(args: string[]): Promise<void> {
  try {
    const command = parseCommand(args);
    terminal.showProgress(report);
    await ACTIONS[command.action](command);
    report.finish();
  } catch (error) {
    const isUsage = error instanceof UsageError;
    terminal.say(toError(error).message + (isUsage ? '\nSee millrace --help.' : ''));
    process.exitCode = isUsage ? 2 : 1;
  }
  terminal.stopProgress();
}

void main(process.argv.slice(2));
