// `millrace/format`: the formats, without the logger.
import { format } from './formats';

export { type Format, type Info, LEVEL, MESSAGE, SPLAT } from './core/record/info';
export type { ChainableFormat } from './formats/format';
export { TokenBucket, type TokenBucketOptions } from './formats/token-bucket';
export { format };

export const {
  align,
  caller,
  captureMeta,
  cli,
  colorize,
  combine,
  errors,
  json,
  label,
  logfmt,
  logstash,
  metadata,
  ms,
  padLevels,
  pretty,
  prettyPrint,
  printf,
  rateLimit,
  redact,
  sample,
  simple,
  splat,
  timestamp,
  uncolorize,
} = format;

const escapeText = format.escape;

export { escapeText as escape };
