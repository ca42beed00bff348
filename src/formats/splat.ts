import { type Fields, type Info, SPLAT } from '../core/record/info';
import { originOf, replaceArguments } from '../core/record/origin';
import { countTokens, fillTokens } from '../core/record/tokens';
import { assignFields, isEnumerable } from '../util/copy';
import { isError, toText } from '../util/errors';
import { defineFormat } from './format';
import { fieldsOf, isMergedFrom } from './merged';
import { IN_NODE } from './runtime';

/** `first` is the argument that the logger has merged already, with what an Error hides. */
function mergeFields(info: Info, extras: unknown[], first: unknown): void {
  let { message } = info;
  for (const extra of extras) {
    if (extra !== first && isError(extra)) {
      const fields = fieldsOf(extra);
      if ('name' in info && !isEnumerable(extra, 'name')) fields.name = info.name;
      assignFields(info, fields);
    } else assignFields(info, extra);
    // A `message` field adds to the message. The logger has added that of a first argument already.
    const added = info.message && info.message !== message ? ` ${toText(info.message)}` : '';
    if (added && !toText(message).endsWith(added)) message = toText(message) + added;
    info.message = message;
  }
}

/** `inherited`, and the fields of earlier formats that merging is about to displace, for `captureMeta` to put back. */
function withDisplaced(inherited: Fields, info: Info, extras: unknown[], first: unknown): Fields {
  const displaced = Object.assign({}, inherited);
  const merged = fieldsOf(first);
  for (const key of Object.keys(info)) {
    if (extras.some((extra) => key in Object(extra)) && !isMergedFrom(merged, info, key)) displaced[key] = info[key];
  }
  return displaced;
}

/** Fills in the message's `%` tokens, as `util.format` does, and merges the other arguments into the record. */
export const splat = defineFormat((info) => {
  const values = info[SPLAT] ?? info.splat;
  if (!Array.isArray(values) || values.length === 0) return info;
  let { template, filled, inherited } = originOf(info);
  // `redact` may have filled the tokens in already.
  if (filled === undefined) template = info.message;
  const used = values.slice(0, countTokens(template));
  const extras = values.slice(used.length);
  const first = used.length === 0 && info[SPLAT] ? values[0] : undefined;
  if (used.length > 0 && filled === undefined) info.message = filled = fillTokens(template as string, used);
  if (IN_NODE) inherited &&= withDisplaced(inherited, info, extras, first);
  mergeFields(info, extras, first);
  // As in logform, merged arguments are taken off the list, unless there was just one.
  const left = used.length > 0 || values.length > 1 ? used : values;
  // A new origin needs an array of its own: other transports' copies of the record share the old one.
  if (info[SPLAT] && (left !== values || inherited))
    replaceArguments(info, [...left], filled === undefined ? { inherited } : { template, filled, inherited });
  return info;
});
