import library = require('./library');

const { formats } = library;

export const {
  LEVEL,
  MESSAGE,
  SPLAT,
  TokenBucket,
  align,
  caller,
  captureMeta,
  cli,
  colorize,
  combine,
  errors,
  format,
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
} = formats;

const escapeText = formats.escape;

export { escapeText as escape };
