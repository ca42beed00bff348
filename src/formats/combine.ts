import type { Format, Info } from '../core/record/info';
import { type ChainableFormat, Combined } from './format';

/** Runs the formats in order, until one filters the record out. */
export function combine(...formats: Format[]): ChainableFormat {
  return new Combined(formats);
}

/** Like `combine`, but returns a plain function of the record instead of a format. */
combine.cascade = (formats: Format[]): ((info: Info) => Info | boolean) => {
  const combined = new Combined(formats);
  return (info) => combined.transform(info);
};
