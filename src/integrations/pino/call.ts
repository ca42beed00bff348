// From the arguments of a pino call, `([fields], [message], ...values)`, to a log call.

import { type Fields, SPLAT } from '../../core/record/info';
import { noteOrigin } from '../../core/record/origin';
import { fillTokens, TOKENS } from '../../core/record/tokens';
import { censorUrls } from '../../encode/credentials';
import { summarize } from '../../encode/summaries';
import { hasOwnText, textOf } from '../../encode/text';
import { isPlainData } from '../../encode/values';
import { assignFields, isObject, spreadable } from '../../util/copy';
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
  return summary !== first && summary.method ? { req: first } : spreadable(summary);
}

/** Whether a value is an array, or an object that `String` would show as `[object Object]`. */
const isData = (value: unknown): boolean =>
  isObject(value) && !isError(value) && (Array.isArray(value) || !hasOwnText(value));

/** A message, with the template and values that `format.redact` can make it from again. */
interface Message {
  template: string;
  values: unknown[];
  filled: string;
}

/**
 * An object as JSON, after a prefix. If it has URLs with credentials, the value is a censored copy. Censoring the text
 * alone would not do, since `format.redact` makes the message again from the value.
 */
function dataMessage(prefix: string, data: unknown): Message {
  const json = fillTokens('%j', [data]);
  const censorString = (text: string): string => JSON.stringify(censorUrls(JSON.parse(text)));
  const censored = censorUrls(json) === json ? json : json.replace(JSON_STRING, censorString);
  const value = censored === json ? data : JSON.parse(censored);
  return { template: '%s%j', values: [prefix, value], filled: prefix + censored };
}

/** pino prints `%o` and `%O` as JSON. It drops the values that no token uses, and keeps a token that has no value. */
function textMessage(text: string, given: unknown[]): Message {
  if (given.length === 0) return { template: '%s', values: [text], filled: text };
  let count = 0;
  const template = text.replace(TOKENS, (token) => {
    if (token === '%%') return token;
    return ++count > given.length ? `%${token}` : token.replace(/o/i, 'j');
  });
  return { template, values: given.slice(0, count), filled: fillTokens(template, given) };
}

function joined(first: Message, second: Message): Message {
  if (first.filled === '') return second;
  return {
    template: `${first.template} ${second.template}`,
    values: [...first.values, ...second.values],
    filled: `${first.filled} ${second.filled}`,
  };
}

/** A whole record, so that the logger does not take a `%` in the finished message for a token. */
function recordOf(level: string, fields: Fields | undefined, given: Message): Fields {
  const added = fields?.message;
  const addsData = isData(added);
  // Under its name, so that a path of `format.redact` such as `message.pin` still leads to it.
  const message = addsData ? joined(given, dataMessage('', { message: added })) : given;
  // `format.splat` finds nothing left to do, and `format.redact` can still reach the values in the message.
  const spent = noteOrigin([], message);
  const text = [message.filled, addsData ? '' : textOf(added ?? '')].filter(Boolean).join(' ');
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
      if (isError(message)) message = censorUrls(toText(message.message ?? ''));
      // As the value of a token, an object stays within the reach of `format.redact`.
      if (isObject(message)) record = recordOf(level, fields, dataMessage(censorUrls(prefix), message));
      else {
        const values = args.length > messageAt + 1 ? args.slice(messageAt + 1) : NO_VALUES;
        const given = prefix + toText(message ?? '');
        // Fastify puts the whole URL in some messages. One with values is a template, whose tokens have to stay.
        const text = values.length > 0 ? given : censorUrls(given);
        if (text === '' || text.includes('%') || isObject(fields?.message))
          record = recordOf(level, fields, textMessage(text, values));
        message = text;
      }
    } catch (thrown) {
      record = { level, message: `${toText(message ?? '')} ${thrownMarker(thrown)}`.trimStart() };
    }
    if (record) logger.log(record as { level: string; message: string });
    else if (fields) logger.log(level, message as string, fields);
    else logger.log(level, message as string);
  },
);
