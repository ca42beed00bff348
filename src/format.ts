// `millrace/format`: the formats, without the logger.
import { format } from './formats';

export { type Format, type Info, LEVEL, MESSAGE, SPLAT } from './core/record/info';
export type { ChainableFormat } from './formats/format';
export { TokenBucket, type TokenBucketOptions } from './formats/token-bucket';
export { format };

/** Puts a tab before the message. */
export const align = format.align;
/** Adds `caller`, the file and line of the log call. It takes a stack trace, which costs microseconds. */
export const caller = format.caller;
/** Puts the arguments that no `%` token used under one key, and nowhere else. */
export const captureMeta = format.captureMeta;
/** Makes a line of a coloured level and a padded message. */
export const cli = format.cli;
/** Colours the level, or the message too, by the level. It goes before the format that makes the line. */
export const colorize = format.colorize;
/** Runs the formats in order, until one filters the record out. */
export const combine = format.combine;
/** Turns an Error that was logged as the record, or as its message, into plain fields. */
export const errors = format.errors;
/** Makes one line of JSON with sorted keys. Errors, Maps, Sets, BigInts and cycles are all written. */
export const json = format.json;
/** Adds `label`, as a field or before the message. */
export const label = format.label;
/** Makes one line of `key=value` pairs: time, level and message, then the rest. Dots join nested keys. */
export const logfmt = format.logfmt;
/** Makes a line of JSON with `@message`, `@timestamp` and everything else under `@fields`. */
export const logstash = format.logstash;
/** Moves fields under one key. By default all but `level` and `message` go under `metadata`. */
export const metadata = format.metadata;
/** Adds `ms`, the time since the record before: `+12ms`, `+3s`. */
export const ms = format.ms;
/** Pads the message so that messages line up after levels of different lengths. */
export const padLevels = format.padLevels;
/** Makes a line for people: time, level, message and fields, with stacks indented below it. */
export const pretty = format.pretty;
/** Makes the line by `util.inspect` of the record. */
export const prettyPrint = format.prettyPrint;
/** Makes the line by calling a function with the record. */
export const printf = format.printf;
/** Filters out what exceeds a rate. The next record that a bucket lets pass has `suppressed: N`. */
export const rateLimit = format.rateLimit;
/** Censors values by path, by key and by pattern, wherever they sit. The caller's objects stay as they were. */
export const redact = format.redact;
/** Keeps a share of the records: by rate, by a field's value, or the first few of each message. */
export const sample = format.sample;
/** Makes the line `level: message`, followed by the other fields as JSON. */
export const simple = format.simple;
/** Fills in the message's `%` tokens, as `util.format` does, and merges the other arguments into the record. */
export const splat = format.splat;
/** Adds `timestamp`, in ISO 8601 by default. Without `format`, a record that has one keeps it. */
export const timestamp = format.timestamp;
/** Strips colours from the level, the message and a finished line. */
export const uncolorize = format.uncolorize;
/** Escapes line breaks and terminal codes in the message and fields. It goes before `simple` or `printf`. */
const escapeText = format.escape;

export { escapeText as escape };
