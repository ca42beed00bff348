// The `%` tokens of a message, as `util.format` knows them. `%c` is not among them: it styles nothing in a log, and
// turns up in URLs.

import { tokenText } from '../../encode/text';
import { ownText } from '../../util/own-text';

/** Matches every token, and `%%`. */
export const TOKENS = /(%[sdjifoO%])/g;

const MOST_TEMPLATES = 1000;
const LONGEST_TEMPLATE = 500;

/** Templates that have been split. Emptied when it is full. */
const templates = new Map<string, string[]>();

/** Text and tokens in turn, with text at both ends: `'a %s%%'` gives `['a ', '%s', '%']`. */
function split(template: string): string[] {
  const parts = [''];
  template.split(TOKENS).forEach((part, i) => {
    if (i % 2 === 0) parts[parts.length - 1] += part;
    else if (part === '%%') parts[parts.length - 1] += '%';
    else parts.push(part, '');
  });
  return parts;
}

function partsOf(template: string): string[] {
  let parts = templates.get(template);
  if (parts !== undefined) return parts;
  if (template.length > LONGEST_TEMPLATE) return split(template);
  const copy = ownText(template);
  parts = split(copy);
  if (templates.size >= MOST_TEMPLATES) templates.clear();
  templates.set(copy, parts);
  return parts;
}

/** How many arguments the `%` tokens of a message use. */
export function countTokens(message: unknown): number {
  if (typeof message !== 'string') return 0;
  let count = 0;
  // Each `%` takes the next character with it, so that `%%s` is no token.
  for (let at = message.indexOf('%'); at >= 0; at = message.indexOf('%', at + 2)) {
    if (isTokenLetter(message[at + 1])) count++;
  }
  return count;
}

function isTokenLetter(letter: string | undefined): boolean {
  return letter === 's' || letter === 'd' || /[jifoO]/.test(letter ?? '');
}

function fillToken(token: string, value: unknown): string {
  if (typeof value === 'string' && token === '%s') return value;
  // `util.format` writes -0 with its sign.
  if (typeof value === 'number' && !Object.is(value, -0) && (token === '%d' || token === '%s')) return `${value}`;
  return tokenText(token, value);
}

/**
 * Fills in the tokens of a message with the values from index `first` on. A token without a value stays, and a value
 * without a token is left out.
 */
export function fillTokens(message: string, values: unknown[], first = 0): string {
  if (values.length === first) return message;
  const parts = partsOf(message);
  let text = parts[0];
  for (let i = 1, n = first; i < parts.length; i += 2, n++) {
    text += (n < values.length ? fillToken(parts[i], values[n]) : parts[i]) + parts[i + 1];
  }
  return text;
}
