import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';

/** The shell's exit codes for a command that it could not run. */
const NOT_RUN = [126, 127];

/** `$MILLRACE_PAGER`, `$PAGER` or `less`, with the output on its standard input. */
export class Pager {
  /** True once the user has left it. */
  isClosed = false;
  /** Resolves when it has ended, with a complaint if it never ran. */
  readonly ended: Promise<string | undefined>;

  /** Undefined if no pager is wanted, or if `less` is not installed. */
  static async start(): Promise<Pager | undefined> {
    const { MILLRACE_PAGER, PAGER, TERM } = process.env;
    const chosen = (MILLRACE_PAGER ?? PAGER)?.trim();
    if (chosen === '' || chosen === 'cat' || (chosen === undefined && TERM === 'dumb')) return undefined;
    const { spawn }: typeof import('node:child_process') = require('node:child_process');
    // As git has it: leave at once if one screen is enough, and keep the text on the screen. Colours must always pass.
    const env = { ...process.env, LESS: `${process.env.LESS ?? '-FX'} -R` };
    const child = spawn(chosen ?? 'less', { shell: chosen !== undefined, stdio: ['pipe', 'inherit', 'inherit'], env });
    try {
      await once(child, 'spawn');
      return new Pager(child, chosen ?? 'less');
    } catch {
      return undefined;
    }
  }

  private constructor(
    private readonly child: ChildProcess,
    command: string,
  ) {
    // Ctrl-C is the pager's to handle. If the command ended first, the shell and the pager would fight over the terminal.
    const ignore = (): void => {};
    process.on('SIGINT', ignore);
    child.stdin!.on('error', ignore);
    this.ended = once(child, 'exit').then(([code]) => {
      this.isClosed = true;
      process.off('SIGINT', ignore);
      return NOT_RUN.includes(code)
        ? `the pager ${JSON.stringify(command)} could not be run. Try --no-pager`
        : undefined;
    });
  }

  /** Resolves when the pager has taken the text, or has gone. */
  write(text: string): Promise<unknown> {
    return new Promise((resolve) => this.child.stdin!.write(text, resolve));
  }

  end(): void {
    this.child.stdin!.end();
  }
}
