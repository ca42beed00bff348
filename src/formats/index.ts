import { align } from './align';
import { caller } from './caller';
import { captureMeta } from './capture-meta';
import { cli } from './cli';
import { colorize } from './colorize';
import { combine } from './combine';
import { errors } from './errors';
import { escapeText } from './escape';
import { json } from './json';
import { label } from './label';
import { logfmt } from './logfmt';
import { logstash } from './logstash';
import { metadata } from './metadata';
import { ms } from './ms';
import { namespaceOf } from './namespace';
import { padLevels } from './pad-levels';
import { pretty } from './pretty';
import { prettyPrint } from './pretty-print';
import { printf } from './printf';
import { rateLimit } from './rate-limit';
import { redact } from './redact';
import { sample } from './sample';
import { simple } from './simple';
import { splat } from './splat';
import { timestamp } from './timestamp';
import { uncolorize } from './uncolorize';

/** `format(fn)` makes a format of a function. Its properties are the built-in formats. */
export const format = namespaceOf({
  align,
  caller,
  captureMeta,
  cli,
  colorize,
  combine,
  errors,
  escape: escapeText,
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
});
