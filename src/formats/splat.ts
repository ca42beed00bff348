import { type Fields, type Info, SPLAT } from '../core/record/info';
import { notedOrigin, noteOrigin, type Origin } from '../core/record/origin';
import { countTokens, fillTokens } from '../core/record/tokens';
import { summarize } from '../encode/summaries';
import { textOf } from '../encode/text';
import { errorFields } from '../encode/values';
import { assignFields, isEnumerable, isObject } from '../util/copy';
import { isError, toText } from '../util/errors';
import { addHiddenFields } from '../util/hidden-fields';
import { defineFormat } from './format';
import { fieldsOf, isMergedFrom } from './merged';

/**
 * Merges one argument's fields into the record. `isMerged` says that the logger has done so already, including an
 * Error's non-enumerable fields.
 */
function mergeArgument(info: Info, argument: unknown, isMerged: boolean): void {
  const { message } = info;
  const extra = summarize(argument);
  // The marker for a socket or a stream has no fields.
  if (extra !== argument && !isObject(extra)) return;
  if (!isMerged && isError(extra)) {
    const fields = errorFields(extra);
    if ('name' in info && !isEnumerable(extra, 'name')) fields.name = info.name;
    assignFields(info, fields);
  } else assignFields(info, extra);
  if (extra !== argument && !isMerged) addHiddenFields(info, argument as object);
  if (info.message === message) return;
  // A `message` field adds to the message. The logger has added that of a first argument already.
  const added = info.message ? ` ${textOf(info.message)}` : '';
  info.message = toText(message).endsWith(added) ? message : toText(message) + added;
}

/** `inherited`, and the fields of earlier formats that merging is about to replace, for `captureMeta` to put back. */
function withReplaced(inherited: Fields, info: Info, extras: unknown[], merged: unknown): Fields {
  const replaced = Object.assign({}, inherited);
  const fields = fieldsOf(merged);
  const coming = extras.map(fieldsOf);
  for (const key of Object.keys(info)) {
    if (coming.some((each) => key in each) && !isMergedFrom(fields, info, key)) replaced[key] = info[key];
  }
  return replaced;
}

/** Fills in the message's `%` tokens, as `util.format` does, and merges the other arguments into the record. */
export const splat = /* @__PURE__ */ defineFormat((info) => {
  const passed = info[SPLAT];
  const values = passed ?? info.splat;
  if (!Array.isArray(values) || values.length === 0) return info;
  const origin = notedOrigin(values);
  // `redact` or another `splat` may have filled the tokens in already.
  let filled = origin?.filled;
  const template = filled === undefined ? info.message : origin!.template;
  const used = Math.min(countTokens(template), values.length);
  if (used > 0 && filled === undefined) info.message = filled = fillTokens(template as string, values);
  const merged = used === 0 && passed ? values[0] : undefined;
  const inherited = origin?.inherited && withReplaced(origin.inherited, info, values.slice(used), merged);
  for (let i = used; i < values.length; i++) mergeArgument(info, values[i], values[i] === merged);

  // As in logform, merged arguments are taken off the list, unless there was just one.
  const isUnchanged = used === 0 && values.length === 1;
  if (!passed || (isUnchanged && !inherited)) return info;
  let next: Origin = { template, values, filled };
  if (origin) next = { ...origin, filled, inherited, template: filled === undefined ? origin.template : template };
  // A new array, since other transports' copies of the record share the old one.
  info[SPLAT] = noteOrigin(values.slice(0, isUnchanged ? 1 : used), next);
  return info;
});
