import { type Fields, MESSAGE } from '../core/record/info';
import { BIGINT_AS_DIGITS } from '../encode/settings';
import { stringify } from '../encode/stringify';
import { errorFields } from '../encode/values';
import { isError, toText } from '../util/errors';
import { defineFormat } from './format';

/** `level: message`, and then the other fields as JSON. */
export const simple = defineFormat((info) => {
  const { level, message, splat: _splat, ...others }: Fields = isError(info) ? errorFields(info) : info;
  const fields = stringify(others, BIGINT_AS_DIGITS);
  const padding = (info.padding as Record<string, string> | undefined)?.[info.level] || '';
  info[MESSAGE] = `${toText(level)}:${padding} ${toText(message)}${fields === '{}' ? '' : ` ${fields}`}`;
  return info;
});
