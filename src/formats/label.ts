import { toText } from '../util/errors';
import { defineFormat } from './format';

export interface LabelOptions {
  label?: string;
  /** Put `[label]` before the message instead of in a field. Default false. */
  message?: boolean;
}

export const label = defineFormat<LabelOptions>((info, options) => {
  if (options.message) info.message = `[${options.label}] ${toText(info.message)}`;
  else info.label = options.label;
  return info;
});
