import { type Info, levelOf, MESSAGE } from '../core/record/info';
import { type Colors, cli, npm, rust, syslog } from '../core/record/levels';
import { invalidOption } from '../util/options';
import { inspect } from '../util/platform';
import { BaseFormat, type ChainableFormat, factoryOf } from './format';
import { paint } from './styles';

export interface ColorizeOptions {
  /** Colour the level. Default true, unless `message` is set. */
  level?: boolean;
  /** Colour the message. Default false. */
  message?: boolean;
  /** Colour the level, the message and a line that an earlier format finished. Default false. */
  all?: boolean;
  /** Colours to add, as `addColors` does. */
  colors?: Colors;
}

export class Colorizer extends BaseFormat<ColorizeOptions> {
  /** The colours of all levels, for every instance. */
  static allColors: Colors = { ...cli.colors, ...npm.colors, ...syslog.colors };

  static addColors(colors: Colors): Colors {
    for (const [level, styles] of Object.entries(colors)) {
      if (typeof styles !== 'string' && !Array.isArray(styles)) {
        throw invalidOption('addColors', level, styles, 'a style name or an array of them');
      }
      Colorizer.allColors[level] = typeof styles === 'string' && /\s/.test(styles) ? styles.split(/\s+/) : styles;
    }
    return Colorizer.allColors;
  }

  constructor(options?: ColorizeOptions) {
    super(options);
    if (this.options.colors) this.addColors(this.options.colors);
  }

  addColors(colors: Colors): Colors {
    return Colorizer.addColors(colors);
  }

  /** `message`, or else `text`, in the colours of `level`. A level without colours leaves it plain. */
  colorize(level: string, text: unknown, message: unknown = text): string {
    const styles = Colorizer.allColors[level] ?? (rust.colors as Colors)[level];
    const plain = typeof message === 'string' ? message : inspect(message);
    return Array.isArray(styles) ? styles.reduce((inner, style) => paint(style, inner), plain) : paint(styles, plain);
  }

  transform(info: Info, { level, message, all }: ColorizeOptions = this.options): Info {
    const name = levelOf(info);
    if (all && typeof info[MESSAGE] === 'string') info[MESSAGE] = this.colorize(name, info[MESSAGE]);
    if (all || level || !message) info.level = this.colorize(name, info.level);
    if (all || message) info.message = this.colorize(name, info.level, info.message);
    return info;
  }
}

export interface ColorizingFormat extends ChainableFormat, Pick<Colorizer, 'addColors' | 'colorize'> {}

export const colorize = Object.assign(factoryOf(Colorizer), { Colorizer });
