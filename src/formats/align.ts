import { textOf } from '../encode/text';
import { defineFormat } from './format';

/** Puts a tab before the message. */
export const align = /* @__PURE__ */ defineFormat((info) => {
  info.message = `\t${textOf(info.message)}`;
  return info;
});
