import { textOf } from '../encode/text';
import { toText } from '../util/errors';
import { defineFormat } from './format';

/** The options of `format.label()`. */
export interface LabelOptions {
  /** The text of the label. */
  label?: string;
  /** Put `[label]` before the message instead of in a field. Default false. */
  message?: boolean;
}

/** Adds `label`, as a field or before the message. */
export const label = /* @__PURE__ */ defineFormat<LabelOptions>((info, options) => {
  if (options.message) info.message = `[${toText(options.label)}] ${textOf(info.message)}`;
  else info.label = options.label;
  return info;
});
