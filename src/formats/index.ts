import { align } from './align';
import { caller } from './caller';
import { captureMeta } from './capture-meta';
import { cli } from './cli';
import { type ColorizingFormat, colorize } from './colorize';
import { combine } from './combine';
import { errors } from './errors';
import { escapeText } from './escape';
import { type ChainableFormat, defineFormat, type TransformFunction } from './format';
import { json } from './json';
import { label } from './label';
import { logfmt } from './logfmt';
import { logstash } from './logstash';
import { metadata } from './metadata';
import { ms } from './ms';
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

const builtIn = {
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
};

/** The formats' classes stay out of the types, so that one format can be put where another was, as in logform. */
type Factories<Given> = {
  [Name in keyof Given]: Given[Name] extends (...args: infer Args) => unknown
    ? ((...args: Args) => Name extends 'colorize' ? ColorizingFormat : ChainableFormat) & Omit<Given[Name], never>
    : never;
};

/** `format(fn)` makes a format of a function. Its properties are the built-in formats. */
export const format = Object.defineProperties(
  (transform: TransformFunction) => defineFormat(transform),
  // Defined, not assigned: every function inherits a `caller` that refuses assignment.
  Object.getOwnPropertyDescriptors(builtIn),
) as typeof defineFormat & Factories<typeof builtIn>;
