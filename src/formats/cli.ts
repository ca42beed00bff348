import { type Info, MESSAGE } from '../core/record/info';
import { cli as cliPreset } from '../core/record/levels';
import { type ColorizeOptions, Colorizer } from './colorize';
import { BaseFormat, factoryOf } from './format';
import { Padder, type PadLevelsOptions } from './pad-levels';

/** The options of `format.cli()`. */
export interface CliOptions extends ColorizeOptions, PadLevelsOptions {}

export class CliFormat extends BaseFormat<CliOptions> {
  private readonly colorizer = new Colorizer(this.options);
  private readonly padder = new Padder({ ...this.options, levels: this.options.levels ?? cliPreset.levels });

  transform(info: Info, options: CliOptions = this.options): Info {
    this.colorizer.transform(this.padder.transform(info), options);
    info[MESSAGE] = `${info.level}:${info.message}`;
    return info;
  }
}

/** A coloured level and a padded message. */
export const cli = /* @__PURE__ */ factoryOf(CliFormat);
