import { interpolate } from '../../util/platform';

/** `%c` is not among them: it styles nothing in a log, and turns up in URLs. */
const TOKEN = /%[sdjifoO%]/g;

/** How many arguments the `%` tokens of a message use. */
export function countTokens(message: unknown): number {
  if (typeof message !== 'string' || !message.includes('%')) return 0;
  return message.match(TOKEN)?.filter((token) => token !== '%%').length ?? 0;
}

/** Fills in the tokens of a message. `%c` stays text. */
export function fillTokens(message: string, values: unknown[]): string {
  if (values.length === 0) return message;
  return interpolate(
    message.replace(/%[%c]/g, (token) => (token === '%c' ? '%%c' : token)),
    ...values,
  );
}
