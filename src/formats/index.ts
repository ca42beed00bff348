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

/** The formats' classes stay out of the types, so that one format can be put where another was, as in logform. */
type Factory<Given, Made = ChainableFormat> = Given extends (...args: infer Args) => unknown
  ? ((...args: Args) => Made) & Omit<Given, never>
  : never;

/** The formats that are properties of `format`. */
export interface BuiltInFormats {
  /** Puts a tab before the message. */
  align: Factory<typeof align>;
  /** Adds `caller`, the file and line of the log call. It takes a stack trace, which costs microseconds. */
  caller: Factory<typeof caller>;
  /** Puts the arguments that no `%` token used under one key, and nowhere else. */
  captureMeta: Factory<typeof captureMeta>;
  /** Makes a line of a coloured level and a padded message. */
  cli: Factory<typeof cli>;
  /** Colours the level, or the message too, by the level. It goes before the format that makes the line. */
  colorize: Factory<typeof colorize, ColorizingFormat>;
  /** Runs the formats in order, until one filters the record out. */
  combine: Factory<typeof combine>;
  /** Turns an Error that was logged as the record, or as its message, into plain fields. */
  errors: Factory<typeof errors>;
  /** Escapes line breaks and terminal codes in the message and fields. It goes before `simple` or `printf`. */
  escape: Factory<typeof escapeText>;
  /** Makes one line of JSON with sorted keys. Errors, Maps, Sets, BigInts and cycles are all written. */
  json: Factory<typeof json>;
  /** Adds `label`, as a field or before the message. */
  label: Factory<typeof label>;
  /** Makes one line of `key=value` pairs: time, level and message, then the rest. Dots join nested keys. */
  logfmt: Factory<typeof logfmt>;
  /** Makes a line of JSON with `@message`, `@timestamp` and everything else under `@fields`. */
  logstash: Factory<typeof logstash>;
  /** Moves fields under one key. By default all but `level` and `message` go under `metadata`. */
  metadata: Factory<typeof metadata>;
  /** Adds `ms`, the time since the record before: `+12ms`, `+3s`. */
  ms: Factory<typeof ms>;
  /** Pads the message so that messages line up after levels of different lengths. */
  padLevels: Factory<typeof padLevels>;
  /** Makes a line for people: time, level, message and fields, with stacks indented below it. */
  pretty: Factory<typeof pretty>;
  /** Makes the line by `util.inspect` of the record. */
  prettyPrint: Factory<typeof prettyPrint>;
  /** Makes the line by calling a function with the record. */
  printf: Factory<typeof printf>;
  /** Filters out what exceeds a rate. The next record that a bucket lets pass has `suppressed: N`. */
  rateLimit: Factory<typeof rateLimit>;
  /** Censors values by path, by key and by pattern, wherever they sit. The caller's objects stay as they were. */
  redact: Factory<typeof redact>;
  /** Keeps a share of the records: by rate, by a field's value, or the first few of each message. */
  sample: Factory<typeof sample>;
  /** Makes the line `level: message`, followed by the other fields as JSON. */
  simple: Factory<typeof simple>;
  /** Fills in the message's `%` tokens, as `util.format` does, and merges the other arguments into the record. */
  splat: Factory<typeof splat>;
  /** Adds `timestamp`, in ISO 8601 by default. Without `format`, a record that has one keeps it. */
  timestamp: Factory<typeof timestamp>;
  /** Strips colours from the level, the message and a finished line. */
  uncolorize: Factory<typeof uncolorize>;
}

const builtIn: BuiltInFormats = {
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

/** `format(fn)` makes a format of a function. Its properties are the built-in formats. */
export const format = /* @__PURE__ */ Object.defineProperties(
  (transform: TransformFunction): unknown => defineFormat(transform),
  // Defined, not assigned: every function inherits a `caller` that refuses assignment.
  /* @__PURE__ */ Object.getOwnPropertyDescriptors(builtIn),
) as typeof defineFormat & BuiltInFormats;
