// From the arguments of a pino call, `([fields], [message], ...values)`, to a log call.

import { type Fields, SPLAT } from '../../core/record/info';
import { noteOrigin } from '../../core/record/origin';
import { fillTokens } from '../../core/record/tokens';
import { censorUrls } from '../../encode/credentials';
import { summarize } from '../../encode/summaries';
import { hasOwnText, textOf } from '../../encode/text';
import { isPlainData } from '../../encode/values';
import { assignFields, isObject } from '../../util/copy';
import { emptyRecord } from '../../util/empty-record';
import { isError, thrownMarker, toText } from '../../util/errors';
import { markEntry } from '../../util/stack';
import type { Logger } from '../../winston/stream-logger';
import { type SerializerList, serialize } from './serializers';

const NO_VALUES: unknown[] = [];
const JSON_STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

/** As in pino, an Error, a request or a response in the place of the fields gets a name. */
function fieldsOf(first: Fields): Fields {
  if (isPlainData(first)) return first;
  if (isError(first)) return { err: first };
  const summary = summarize(first);
  if (!isObject(summary)) return { value: summary };
  if (summary !== first && summary.status) return { res: first };
  return summary !== first && summary.method ? { req: first } : summary;
}

/** Whether a value is an array, or an object that `String` would show as `[object Object]`. */
const isData = (value: unknown): boolean =>
  isObject(value) && !isError(value) && (Array.isArray(value) || !hasOwnText(value));

/**
 * An object that goes into the message as JSON, or a plain copy if it has URLs with credentials. Censoring the finished
 * message would not do, since `format.redact` makes the message again from the object.
 */
function withCensoredUrls(data: unknown): unknown {
  const json = fillTokens('%j', [data]);
  if (censorUrls(json) === json) return data;
  const censored = json.replace(JSON_STRING, (text) => JSON.stringify(censorUrls(JSON.parse(text))));
  return censored === json ? data : JSON.parse(censored);
}

/** pino prints `%o` and `%O` as JSON. It drops the values that no token uses, and keeps a token that has no value. */
function templateOf(message: string, given: unknown[]): { template: string; values: unknown[] } {
  if (given.length === 0) return { template: '%s', values: [message] };
  let count = 0;
  const template = message.replace(/%[%sdjifoO]/g, (token) => {
    if (token === '%%') return token;
    return ++count > given.length ? `%${token}` : token.replace(/o/i, 'j');
  });
  return { template, values: given.slice(0, count) };
}

/** A whole record, so that the logger does not take a `%` in the finished message for a token. */
function recordOf(level: string, fields: Fields | undefined, message: string, given: unknown[]): Fields {
  let { template, values } = templateOf(message, given);
  const addsData = isData(fields?.message);
  if (addsData) {
    template += message ? ' %j' : '%j';
    // Under its name, so that a path of `format.redact` such as `message.pin` still leads to it.
    values = [...values, { message: withCensoredUrls(fields!.message) }];
  }
  const filled = fillTokens(template, values);
  // `format.splat` finds nothing left to do, and `format.redact` can still reach the values in the message.
  const spent = noteOrigin([], { template, values, filled });
  const text = [filled, addsData ? '' : textOf(fields?.message ?? '')].filter(Boolean).join(' ');
  const record = emptyRecord();
  assignFields(record, fields);
  return Object.assign(record, { level, message: text, [SPLAT]: spent });
}

export const logCall = markEntry(
  'pino',
  (logger: Logger, level: string, serializers: SerializerList, prefix: string, args: unknown[]): void => {
    const first = args[0];
    const messageAt = typeof first === 'object' || first === undefined ? 1 : 0;
    let message = args[messageAt];
    let fields: Fields | undefined;
    let record: Fields | undefined;
    try {
      fields = isObject(first) ? fieldsOf(first) : undefined;
      if (message === undefined && fields?.msg !== undefined) ({ msg: message, ...fields } = fields);
      if (message === undefined && !fields?.message) message = (summarize(fields?.err) as Error | undefined)?.message;
      if (fields) fields = serialize(fields, serializers);
      let values = args.length > messageAt + 1 ? args.slice(messageAt + 1) : NO_VALUES;
      let given: string;
      if (isError(message)) message = censorUrls(toText(message.message ?? ''));
      if (isObject(message)) {
        // As the value of a token, an object stays within the reach of `format.redact`.
        given = '%s%j';
        values = [censorUrls(prefix), withCensoredUrls(message)];
      } else given = prefix + toText(message ?? '');
      // Fastify puts the whole URL in some messages. One with values is a template, whose tokens have to stay.
      const text = values.length > 0 ? given : censorUrls(given);
      if (text === '' || text.includes('%') || isObject(fields?.message))
        record = recordOf(level, fields, text, values);
      message = text;
    } catch (thrown) {
      record = { level, message: `${toText(message ?? '')} ${thrownMarker(thrown)}`.trimStart() };
    }
    if (record) logger.log(record as { level: string; message: string });
    else if (fields) logger.log(level, message as string, fields);
    else logger.log(level, message as string);
  },
);
