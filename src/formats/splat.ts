import { assignFields } from '../record/copy';
import { toText } from '../record/errors';
import { type Info, SPLAT } from '../record/info';
import { originOf, replaceArguments } from '../record/origin';
import { countTokens, fillTokens } from '../record/tokens';
import { defineFormat } from './format';

function mergeFields(info: Info, extras: unknown[]): void {
  let { message } = info;
  for (const extra of extras) {
    assignFields(info, extra);
    // A `message` field adds to the message. The logger has added that of a first argument already.
    const added = info.message && info.message !== message ? ` ${toText(info.message)}` : '';
    if (added && !toText(message).endsWith(added)) message = toText(message) + added;
    info.message = message;
  }
}

/** Fills in the message's `%` tokens, as `util.format` does, and merges the other arguments into the record. */
export const splat = defineFormat((info) => {
  const values = info[SPLAT] ?? info.splat;
  if (!Array.isArray(values) || values.length === 0) return info;
  const origin = originOf(info);
  const used = values.slice(0, countTokens(info.message));
  const filled = used.length > 0 ? fillTokens(info.message as string, used) : undefined;
  if (filled !== undefined) info.message = filled;
  mergeFields(info, values.slice(used.length));
  // As in logform, merged arguments are taken off the list, unless there was just one.
  if (info[SPLAT] && (used.length > 0 || values.length > 1))
    replaceArguments(info, used, Object.assign({}, origin, { filled }));
  return info;
});
