// How Node reads the enabled namespaces, and how it prints. The browser build takes platform.browser.ts instead.
import { colorOf } from './color';

export interface TextStream {
  write(text: string): unknown;
  isTTY?: boolean;
}

export function readDebugSetting(): string {
  return `${process.env.DEBUG ?? ''},${process.env.DIAGNOSTICS ?? ''}`;
}

function painted(namespace: string): string {
  const [red, green, blue] = colorOf(namespace);
  return `\x1b[38;5;${16 + 36 * red + 6 * green + blue}m${namespace}\x1b[39m`;
}

const ignore = (): void => {};

export function print(given: TextStream | undefined, namespace: string, text: string, colors?: boolean): void {
  const stream = given ?? process.stdout;
  const hasColors = colors ?? (stream.isTTY && !process.env.NO_COLOR);
  const line = `${hasColors ? painted(namespace) : namespace} ${text}\n`;
  if (given) given.write(line);
  else writeToStdout(line);
}

/** As with `console.log`, a reader that has gone away does not end the process. */
function writeToStdout(line: string): void {
  const { stdout } = process;
  stdout.write(line, (error) => {
    if (error && stdout.listenerCount('error') === 0) stdout.once('error', ignore);
  });
}
