import { spawn } from 'node:child_process';

const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['open'],
  // Unlike `start`, it needs no shell, which would take the URL's & for its own.
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

/** Only for a person at a terminal. BROWSER names the program, or is `none`. */
export function openBrowser(url: string): void {
  const chosen = process.env.BROWSER;
  if (!process.stdout.isTTY || chosen === 'none') return;
  const [program, ...args] = chosen ? [chosen] : (OPENERS[process.platform] ?? ['xdg-open']);
  const child = spawn(program, [...args, url], { stdio: 'ignore', detached: true });
  // A server may have no browser. The URL has been printed.
  child.on('error', () => {}).unref();
}
