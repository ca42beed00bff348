import { type Info, levelOf, MESSAGE } from '../core/record/info';
import { type Levels, levelNames, npm } from '../core/record/levels';
import { toText } from '../util/errors';
import { OptionReader } from '../util/options';
import { BaseFormat, factoryOf, onlyObject } from './format';

export interface PadLevelsOptions {
  /** Default npm's. */
  levels?: Levels;
  /** Default a space. */
  filler?: string;
}

export class Padder extends BaseFormat<PadLevelsOptions> {
  readonly paddings: Record<string, string> = Padder.paddingForLevels(
    this.options.levels ?? npm.levels,
    new OptionReader('format.padLevels', this.options).string('filler'),
  );

  constructor(options?: PadLevelsOptions) {
    super(onlyObject(options));
  }

  static paddingForLevels(levels: Levels, filler = ' '): Record<string, string> {
    const names = levelNames(levels);
    const width = Math.max(...names.map((name) => name.length)) + 1;
    return Object.fromEntries(names.map((name) => [name, ''.padEnd(width - name.length, filler)]));
  }

  transform(info: Info): Info {
    const padding = this.paddings[levelOf(info)] ?? '';
    info.message = padding + toText(info.message);
    if (info[MESSAGE]) info[MESSAGE] = padding + toText(info[MESSAGE]);
    return info;
  }
}

/** Pads the message so that messages line up after levels of different lengths. */
export const padLevels = Object.assign(factoryOf(Padder), { Padder });
