import { MESSAGE } from '../core/record/info';
import { textOf } from '../encode/text';
import { toText } from '../util/errors';
import { defineFormat } from './format';
import { stripStyles } from './styles';

/** Each part loses its colours unless it is set to false. */
export interface UncolorizeOptions {
  /** The level. */
  level?: boolean;
  /** The message. */
  message?: boolean;
  /** The finished line. */
  raw?: boolean;
}

/** Strips colours from the level, the message and a finished line. */
export const uncolorize = /* @__PURE__ */ defineFormat<UncolorizeOptions>((info, options) => {
  if (options.level !== false) info.level = stripStyles(toText(info.level));
  if (options.message !== false) info.message = stripStyles(textOf(info.message));
  if (options.raw !== false && info[MESSAGE]) info[MESSAGE] = stripStyles(toText(info[MESSAGE]));
  return info;
});
