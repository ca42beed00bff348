// From the arguments of a pino call, `([fields], [message], ...values)`, to a log call.

import { type Fields, SPLAT } from '../../core/record/info';
import { noteOrigin } from '../../core/record/origin';
import { countTokens, fillTokens } from '../../core/record/tokens';
import { censorUrls } from '../../encode/credentials';
import { summarize } from '../../encode/summaries';
import { assignFields, isObject } from '../../util/copy';
import { emptyRecord } from '../../util/empty-record';
import { isError, thrownMarker, toText } from '../../util/errors';
import { markEntry } from '../../util/stack';
import type { Logger } from '../../winston/stream-logger';
import { type SerializerList, serialize } from './serializers';

/** As in pino, an Error, a request or a response in the place of the fields gets a name. */
function fieldsOf(first: Fields): Fields {
  if (first.constructor === Object) return first;
  if (isError(first)) return { err: first };
  const summary = summarize(first);
  if (!isObject(summary)) return { value: summary };
  if (summary !== first && summary.status) return { res: first };
  return summary !== first && summary.method ? { req: first } : summary;
}

/** pino prints `%o` and `%O` as JSON, and drops the values that no token uses. */
function fillIn(message: string, given: unknown[]): { filled: string; values: unknown[]; template: string } {
  const template = message.replace(/%[%oO]/g, (token) => (token === '%%' ? token : '%j'));
  const values = given.slice(0, countTokens(template));
  return { template, values, filled: fillTokens(template, values) };
}

/** A whole record, so that the logger does not take a `%` in the finished message for a token. */
function recordOf(level: string, fields: Fields | undefined, message: string, values: unknown[]): Fields {
  const origin = fillIn(message, values);
  // `format.splat` finds nothing left to do, and `format.redact` can still reach the values in the message.
  const spent = noteOrigin([], origin);
  const text = [origin.filled, toText(fields?.message ?? '')].filter(Boolean).join(' ');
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
      if (isObject(message)) message = isError(message) ? message.message : fillTokens('%j', [message]);
      const given = prefix + toText(message ?? '');
      // Fastify puts the whole URL in some messages. One with values is a template, whose tokens have to stay.
      const text = args.length > messageAt + 1 ? given : censorUrls(given);
      if (text === '' || text.includes('%')) record = recordOf(level, fields, text, args.slice(messageAt + 1));
      message = text;
    } catch (thrown) {
      record = { level, message: `${toText(message ?? '')} ${thrownMarker(thrown)}`.trimStart() };
    }
    if (record) logger.log(record as { level: string; message: string });
    else if (fields) logger.log(level, message as string, fields);
    else logger.log(level, message as string);
  },
);
