// `millrace/format`: the formats, without the logger.
//
// Each is taken from its own module and not from `format`, so that a bundler can drop those that are not imported.
// For the same reason, the calls at the top level of those modules are marked as pure.
import type { BuiltInFormats } from './formats';
import { align as alignFormat } from './formats/align';
import { caller as callerFormat } from './formats/caller';
import { captureMeta as captureMetaFormat } from './formats/capture-meta';
import { cli as cliFormat } from './formats/cli';
import { colorize as colorizeFormat } from './formats/colorize';
import { combine as combineFormat } from './formats/combine';
import { errors as errorsFormat } from './formats/errors';
import { escapeText as escapeFormat } from './formats/escape';
import { json as jsonFormat } from './formats/json';
import { label as labelFormat } from './formats/label';
import { logfmt as logfmtFormat } from './formats/logfmt';
import { logstash as logstashFormat } from './formats/logstash';
import { metadata as metadataFormat } from './formats/metadata';
import { ms as msFormat } from './formats/ms';
import { padLevels as padLevelsFormat } from './formats/pad-levels';
import { pretty as prettyFormat } from './formats/pretty';
import { prettyPrint as prettyPrintFormat } from './formats/pretty-print';
import { printf as printfFormat } from './formats/printf';
import { rateLimit as rateLimitFormat } from './formats/rate-limit';
import { redact as redactFormat } from './formats/redact';
import { sample as sampleFormat } from './formats/sample';
import { simple as simpleFormat } from './formats/simple';
import { splat as splatFormat } from './formats/splat';
import { timestamp as timestampFormat } from './formats/timestamp';
import { uncolorize as uncolorizeFormat } from './formats/uncolorize';

export { type Format, type Info, LEVEL, MESSAGE, SPLAT } from './core/record/info';
export { format } from './formats';
export type { ChainableFormat } from './formats/format';
export { TokenBucket, type TokenBucketOptions } from './formats/token-bucket';

/** Puts a tab before the message. */
export const align: BuiltInFormats['align'] = alignFormat;
/** Adds `caller`, the file and line of the log call. It takes a stack trace, which costs microseconds. */
export const caller: BuiltInFormats['caller'] = callerFormat;
/** Puts the arguments that no `%` token used under one key, and nowhere else. */
export const captureMeta: BuiltInFormats['captureMeta'] = captureMetaFormat;
/** Makes a line of a coloured level and a padded message. */
export const cli: BuiltInFormats['cli'] = cliFormat;
/** Colours the level, or the message too, by the level. It goes before the format that makes the line. */
export const colorize: BuiltInFormats['colorize'] = colorizeFormat;
/** Runs the formats in order, until one filters the record out. */
export const combine: BuiltInFormats['combine'] = combineFormat;
/** Turns an Error that was logged as the record, or as its message, into plain fields. */
export const errors: BuiltInFormats['errors'] = errorsFormat;
/** Escapes line breaks and terminal codes in the message and fields. It goes before `simple` or `printf`. */
const escapeText: BuiltInFormats['escape'] = escapeFormat;
/** Makes one line of JSON with sorted keys. Errors, Maps, Sets, BigInts and cycles are all written. */
export const json: BuiltInFormats['json'] = jsonFormat;
/** Adds `label`, as a field or before the message. */
export const label: BuiltInFormats['label'] = labelFormat;
/** Makes one line of `key=value` pairs: time, level and message, then the rest. Dots join nested keys. */
export const logfmt: BuiltInFormats['logfmt'] = logfmtFormat;
/** Makes a line of JSON with `@message`, `@timestamp` and everything else under `@fields`. */
export const logstash: BuiltInFormats['logstash'] = logstashFormat;
/** Moves fields under one key. By default all but `level` and `message` go under `metadata`. */
export const metadata: BuiltInFormats['metadata'] = metadataFormat;
/** Adds `ms`, the time since the record before: `+12ms`, `+3s`. */
export const ms: BuiltInFormats['ms'] = msFormat;
/** Pads the message so that messages line up after levels of different lengths. */
export const padLevels: BuiltInFormats['padLevels'] = padLevelsFormat;
/** Makes a line for people: time, level, message and fields, with stacks indented below it. */
export const pretty: BuiltInFormats['pretty'] = prettyFormat;
/** Makes the line by `util.inspect` of the record. */
export const prettyPrint: BuiltInFormats['prettyPrint'] = prettyPrintFormat;
/** Makes the line by calling a function with the record. */
export const printf: BuiltInFormats['printf'] = printfFormat;
/** Filters out what exceeds a rate. The next record that a bucket lets pass has `suppressed: N`. */
export const rateLimit: BuiltInFormats['rateLimit'] = rateLimitFormat;
/** Censors values by path, by key and by pattern, wherever they sit. The caller's objects stay as they were. */
export const redact: BuiltInFormats['redact'] = redactFormat;
/** Keeps a share of the records: by rate, by a field's value, or the first few of each message. */
export const sample: BuiltInFormats['sample'] = sampleFormat;
/** Makes the line `level: message`, followed by the other fields as JSON. */
export const simple: BuiltInFormats['simple'] = simpleFormat;
/** Fills in the message's `%` tokens, as `util.format` does, and merges the other arguments into the record. */
export const splat: BuiltInFormats['splat'] = splatFormat;
/** Adds `timestamp`, in ISO 8601 by default. Without `format`, a record that has one keeps it. */
export const timestamp: BuiltInFormats['timestamp'] = timestampFormat;
/** Strips colours from the level, the message and a finished line. */
export const uncolorize: BuiltInFormats['uncolorize'] = uncolorizeFormat;

export { escapeText as escape };
