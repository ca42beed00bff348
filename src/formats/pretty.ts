import { type Info, levelOf, MESSAGE } from '../core/record/info';
import { clock } from '../util/clock';
import { toText } from '../util/errors';
import { OptionReader } from '../util/options';
import { BaseFormat, factoryOf } from './format';
import { plainFields } from './logfmt';
import { PrettyPrinter, wantsColors } from './pretty-line';

/** The options of `format.pretty()`. */
export interface PrettyOptions {
  /** By default there are colours if stdout is a terminal, unless `NO_COLOR` or `FORCE_COLOR` says otherwise. */
  colorize?: boolean;
}

const HEADING_KEYS = ['timestamp', 'level', 'message'];

/** The ISO form that `timestamp()` gives by default is shown as local time. A form that someone chose is kept. */
function timeToShow(timestamp: unknown): number | string {
  const text = toText(timestamp ?? clock.now());
  return (/^\d{13}$/.test(text) ? Number(text) : /^\d{4}-.*T.*Z$/.test(text) && Number(new Date(text))) || text;
}

export class Pretty extends BaseFormat<PrettyOptions> {
  private readonly printer = new PrettyPrinter(
    new OptionReader('format.pretty', this.options).boolean('colorize') ?? wantsColors(),
  );

  transform(info: Info): Info {
    const fields = plainFields(info);
    const heading = { time: timeToShow(fields.timestamp), level: toText(levelOf(info)), message: fields.message };
    info[MESSAGE] = this.printer.print(heading, fields, HEADING_KEYS);
    return info;
  }
}

/** For people: time, level, message and fields on one line, and stacks indented below it. */
export const pretty = /* @__PURE__ */ factoryOf(Pretty);
