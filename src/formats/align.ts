import { toText } from '../util/errors';
import { defineFormat } from './format';

/** Puts a tab before the message. */
export const align = defineFormat((info) => {
  info.message = `\t${toText(info.message)}`;
  return info;
});
