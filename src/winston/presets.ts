import { cli, npm, rust, syslog } from '../core/record/levels';
import { Colorizer } from '../formats/colorize';
import { addColors } from './colors';

/** What winston has as `config`. */
export const presets = { npm, syslog, cli, rust, addColors, allColors: Colorizer.allColors };
