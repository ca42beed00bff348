import { type Fields, MESSAGE } from '../core/record/info';
import { BIGINT_AS_DIGITS } from '../encode/settings';
import { stringify } from '../encode/stringify';
import { textOf } from '../encode/text';
import { recordFields } from '../encode/values';
import { emptyRecord } from '../util/empty-record';
import { toText } from '../util/errors';
import { defineFormat } from './format';
import { putField } from './rewrite';

const hasOwn = Object.prototype.hasOwnProperty;

/** Makes the line `level: message`, followed by the other fields as JSON. */
export const simple = /* @__PURE__ */ defineFormat((info) => {
  const fields = recordFields(info);
  let others: Fields | undefined;
  for (const key in fields) {
    if (key === 'level' || key === 'message' || key === 'splat' || !hasOwn.call(fields, key)) continue;
    others ??= emptyRecord();
    putField(others, key, fields[key]);
  }
  const json = others === undefined ? '{}' : stringify(others, BIGINT_AS_DIGITS);
  const padding = (info.padding as Record<string, string> | undefined)?.[info.level] || '';
  const start = `${toText(fields.level)}:${padding} ${textOf(fields.message)}`;
  info[MESSAGE] = json === '{}' ? start : `${start} ${json}`;
  return info;
});
