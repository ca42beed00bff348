import { type Fields, MESSAGE } from '../core/record/info';
import { BIGINT_AS_DIGITS } from '../encode/settings';
import { stringify } from '../encode/stringify';
import { recordFields } from '../encode/values';
import { defineFormat } from './format';

/** JSON with `@message`, `@timestamp` and everything else under `@fields`. */
export const logstash = /* @__PURE__ */ defineFormat((info) => {
  const summary = { level: info.level, message: info.message, timestamp: info.timestamp };
  // An Error would still inherit a `message` after its own is deleted.
  const fields = recordFields(info);
  const event: Fields = { '@fields': fields };
  for (const key of ['message', 'timestamp']) {
    if (!info[key]) continue;
    event[`@${key}`] = info[key];
    delete info[key];
    delete fields[key];
  }
  info[MESSAGE] = stringify(event, BIGINT_AS_DIGITS, summary);
  return info;
});
