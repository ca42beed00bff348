import { uncaptured } from '../util/console';
import { colorOf } from './color';
import type { TextStream } from './platform';

const page = globalThis as { location?: { hash: string }; localStorage?: Record<string, string>; name?: string };

/** `debug=app:*` among other settings, as in `#tab=2&debug=app:*`. */
const settingIn = (text?: string): string | null => new URLSearchParams(text).get('debug');

function storedSetting(): string | undefined {
  try {
    return page.localStorage?.debug || page.localStorage?.env;
  } catch {
    // A sandboxed frame may not read storage.
    return undefined;
  }
}

/** The first that is set of the URL's fragment, `localStorage.debug`, `localStorage.env` and `window.name`. */
export function readDebugSetting(): string {
  const setting = settingIn(page.location?.hash.slice(1)) || storedSetting() || page.name || '';
  return settingIn(setting) ?? setting;
}

export function print(stream: TextStream | undefined, namespace: string, text: string, colors = true): void {
  const style = `color:rgb(${colorOf(namespace).map((part) => part * 42)})`;
  if (stream) stream.write(`${namespace} ${text}\n`);
  else if (colors) uncaptured('log')('%c%s%c %s', style, namespace, '', text);
  else uncaptured('log')(`${namespace} ${text}`);
}
