#!/usr/bin/env node
// The `millrace` command. What only some runs need is required where it is used, to keep the start quick.
import { Report } from '../query/report';
import { clock } from '../util/clock';
import { toError } from '../util/errors';
import { UsageError } from './arguments';
import { type Command, parseCommand } from './flags';
import { HELP } from './help';
import { openInput } from './input';
import { Terminal } from './terminal';

const PIPE_CHECK_MS = 3000;
const INTERRUPTED = 130;

const explorer = (): typeof import('../ui/main') => require('../ui/main');

const terminal = new Terminal();
const report = new Report((message) => terminal.say(message));

/**
 * Ctrl-C goes to every process of a pipeline. What the writer logs as it shuts down is worth seeing, so the first is
 * left to it, and the command ends when the pipe does. The second has its usual effect.
 */
function outliveFirstInterrupt({ action }: Command): void {
  process.once('SIGINT', () => {
    if (action !== 'records') {
      terminal.say('interrupted: the answer covers only what comes before the input ends');
      process.exitCode = INTERRUPTED;
    }
    if (!process.stderr.isTTY) return;
    clock.after(1000, () => terminal.say('waiting for the input to end. Press Ctrl-C again to quit'));
  });
}

/** A pipe may never end, and a misspelt field should not leave someone staring at an empty screen. */
function keepChecking(): void {
  clock.after(PIPE_CHECK_MS, () => {
    report.checkSoFar();
    keepChecking();
  });
}

async function run(command: Command): Promise<void> {
  if (command.action === 'help') return terminal.print(HELP);
  if (command.action === 'version') return terminal.print(`${BUILD.version}\n`);
  if (command.explorer) return explorer().explore(command, terminal);
  const input = openInput(command, report);
  if (input.isPipe) {
    outliveFirstInterrupt(command);
    keepChecking();
  }
  terminal.showProgress(report);
  if (command.action === 'count') await terminal.print(`${await input.count()}\n`);
  else await (require('./output') as typeof import('./output')).printAnswer(command, input, terminal);
  report.finish();
}

async function main(args: string[]): Promise<void> {
  try {
    await run(parseCommand(args, (message) => report.warn(message)));
  } catch (error) {
    const isUsage = error instanceof UsageError;
    terminal.say(toError(error).message + (isUsage ? '\nSee millrace --help.' : ''));
    process.exitCode = isUsage ? 2 : 1;
  }
  await terminal.finish();
}

// The explorer's threads run this file too, which saves the package a copy of the query engine.
if (process.env.MILLRACE_UI_THREAD) explorer().serveScans();
else void main(process.argv.slice(2));
