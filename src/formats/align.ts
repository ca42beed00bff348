import { textOf } from '../encode/inspected';
import { defineFormat } from './format';

/** Puts a tab before the message. */
export const align = defineFormat((info) => {
  info.message = `\t${textOf(info.message)}`;
  return info;
});
