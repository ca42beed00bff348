import { type Info, levelOf, MESSAGE } from '../core/record/info';
import { type Levels, levelNames, npm } from '../core/record/levels';
import { textOf } from '../encode/text';
import { isObject } from '../util/copy';
import { toText } from '../util/errors';
import { usableOption } from '../util/winston-options';
import { BaseFormat, factoryOf, onlyObject } from './format';

/** The options of `format.padLevels()`. */
export interface PadLevelsOptions {
  /** The levels whose messages are to line up. Default npm's. */
  levels?: Levels;
  /** What to pad with. Default a space. */
  filler?: string;
}

export class Padder extends BaseFormat<PadLevelsOptions> {
  readonly paddings: Record<string, string>;

  constructor(options?: PadLevelsOptions) {
    super(onlyObject(options));
    const owner = 'format.padLevels';
    this.paddings = Padder.paddingForLevels(
      usableOption(owner, this.options, 'levels', 'an object of levels', isObject) ?? npm.levels,
      usableOption(owner, this.options, 'filler', 'a string', (value) => typeof value === 'string'),
    );
  }

  static paddingForLevels(levels: Levels, filler = ' '): Record<string, string> {
    const names = levelNames(levels);
    const width = Math.max(...names.map((name) => name.length)) + 1;
    return Object.fromEntries(names.map((name) => [name, ''.padEnd(width - name.length, filler)]));
  }

  transform(info: Info): Info {
    const padding = this.paddings[levelOf(info)] ?? '';
    info.message = padding + textOf(info.message);
    if (info[MESSAGE]) info[MESSAGE] = padding + toText(info[MESSAGE]);
    return info;
  }
}

/** Pads the message so that messages line up after levels of different lengths. */
export const padLevels = /* @__PURE__ */ Object.assign(/* @__PURE__ */ factoryOf(Padder), { Padder });
