// The type names of logform, as `Logform` has them in winston.

import type { Format, Info } from '../core/record/info';
import { format } from '../formats';

export type { Format, Info as TransformableInfo } from '../core/record/info';
export type { Colors } from '../core/record/levels';
export type { JsonOptions } from '../encode/settings';
export type { CliOptions } from '../formats/cli';
export type { ColorizeOptions, ColorizingFormat as Colorizer } from '../formats/colorize';
export type { LabelOptions } from '../formats/label';
export type { MetadataOptions } from '../formats/metadata';
export type { PadLevelsOptions } from '../formats/pad-levels';
export type { PrettyPrintOptions } from '../formats/pretty-print';
export type { TimestampOptions } from '../formats/timestamp';
export type { UncolorizeOptions } from '../formats/uncolorize';
export { format };
export type TransformFunction = (info: Info, options?: unknown) => Info | boolean;
export type FormatWrap = (options?: unknown) => Format;
