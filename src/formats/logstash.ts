import { type Fields, MESSAGE } from '../core/record/info';
import { BIGINT_AS_DIGITS } from '../encode/settings';
import { stringify } from '../encode/stringify';
import { defineFormat } from './format';

/** JSON with `@message`, `@timestamp` and everything else under `@fields`. */
export const logstash = /* @__PURE__ */ defineFormat((info) => {
  const summary = { level: info.level, message: info.message, timestamp: info.timestamp };
  const event: Fields = { '@fields': info };
  for (const key of ['message', 'timestamp']) {
    if (!info[key]) continue;
    event[`@${key}`] = info[key];
    delete info[key];
  }
  info[MESSAGE] = stringify(event, BIGINT_AS_DIGITS, summary);
  return info;
});
