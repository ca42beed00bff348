import { MESSAGE } from '../core/record/info';
import { toText } from '../util/errors';
import { defineFormat } from './format';
import { stripStyles } from './styles';

/** Each part loses its colours unless it is set to false. */
export interface UncolorizeOptions {
  level?: boolean;
  message?: boolean;
  /** The finished line. */
  raw?: boolean;
}

export const uncolorize = defineFormat<UncolorizeOptions>((info, options) => {
  if (options.level !== false) info.level = stripStyles(toText(info.level));
  if (options.message !== false) info.message = stripStyles(toText(info.message));
  if (options.raw !== false && info[MESSAGE]) info[MESSAGE] = stripStyles(toText(info[MESSAGE]));
  return info;
});
