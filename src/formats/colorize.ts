import { type Info, levelOf, MESSAGE } from '../core/record/info';
import { type Colors, cli, npm, rust, syslog } from '../core/record/levels';
import { forInspection } from '../encode/inspected';
import { isObject } from '../util/copy';
import { thrownMarker } from '../util/errors';
import { inspect } from '../util/platform';
import { usableOption, warnOfOption } from '../util/winston-options';
import { BaseFormat, type ChainableFormat, factoryOf } from './format';
import { paint } from './styles';

/** The options of `format.colorize()`. */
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

/** A cache of each level's coloured name, with the styles that it was made from. */
const paintedNames = new Map<string, { styles: Colors[string]; text: string }>();

let allColors: Colors | undefined;

function paintAll(styles: Colors[string], text: string): string {
  return Array.isArray(styles) ? styles.reduce((inner, style) => paint(style, inner), text) : paint(styles, text);
}

function inspected(message: unknown): string {
  try {
    return inspect(forInspection(message, 2));
  } catch (thrown) {
    return thrownMarker(thrown);
  }
}

export class Colorizer extends BaseFormat<ColorizeOptions> {
  /** The colours of all levels, for every instance. A static field would keep the class in every bundle. */
  static get allColors(): Colors {
    allColors ??= { ...cli.colors, ...npm.colors, ...syslog.colors };
    return allColors;
  }

  static set allColors(colors: Colors) {
    allColors = colors;
  }

  static addColors(colors: Colors): Colors {
    for (const [level, styles] of Object.entries(colors)) {
      if (typeof styles === 'string') Colorizer.allColors[level] = /\s/.test(styles) ? styles.split(/\s+/) : styles;
      else if (Array.isArray(styles)) Colorizer.allColors[level] = styles;
      else warnOfOption('addColors', level, styles, 'a style name or an array of them', 'the colour that it had');
    }
    return Colorizer.allColors;
  }

  constructor(options?: ColorizeOptions) {
    super(options);
    const colors = usableOption('format.colorize', this.options, 'colors', 'an object of colours', isObject);
    if (colors) this.addColors(colors);
  }

  addColors(colors: Colors): Colors {
    return Colorizer.addColors(colors);
  }

  /** `message`, or else `text`, in the colours of `level`. A level without colours leaves it plain. */
  colorize(level: string, text: unknown, message: unknown = text): string {
    const styles = Colorizer.allColors[level] ?? (rust.colors as Colors)[level];
    const plain = typeof message === 'string' ? message : inspected(message);
    if (plain !== level || styles === undefined) return paintAll(styles, plain);
    let name = paintedNames.get(level);
    if (name?.styles !== styles) {
      name = { styles, text: paintAll(styles, level) };
      paintedNames.set(level, name);
    }
    return name.text;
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

/** Colours the level, or the message too, by the level. It goes before the format that makes the line. */
export const colorize = /* @__PURE__ */ Object.assign(/* @__PURE__ */ factoryOf(Colorizer), { Colorizer });
