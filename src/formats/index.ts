import { withLazyMembers } from '../record/lazy-members';
import { colorize } from './colorize';
import { combine } from './combine';
import { errors } from './errors';
import { json } from './json';
import { label } from './label';
import { namespaceOf } from './namespace';
import { printf } from './printf';
import { simple } from './simple';
import { splat } from './splat';
import { timestamp } from './timestamp';

/** `format(fn)` makes a format of a function. Its properties are the built-in formats; the rarer load at first use. */
export const format = namespaceOf(
  withLazyMembers(
    { colorize, combine, errors, json, label, printf, simple, splat, timestamp },
    {
      align: (): typeof import('./align').align => require('./align').align,
      caller: (): typeof import('./caller').caller => require('./caller').caller,
      captureMeta: (): typeof import('./capture-meta').captureMeta => require('./capture-meta').captureMeta,
      cli: (): typeof import('./cli').cli => require('./cli').cli,
      escape: (): typeof import('./escape').escapeText => require('./escape').escapeText,
      logfmt: (): typeof import('./logfmt').logfmt => require('./logfmt').logfmt,
      logstash: (): typeof import('./logstash').logstash => require('./logstash').logstash,
      metadata: (): typeof import('./metadata').metadata => require('./metadata').metadata,
      ms: (): typeof import('./ms').ms => require('./ms').ms,
      padLevels: (): typeof import('./pad-levels').padLevels => require('./pad-levels').padLevels,
      pretty: (): typeof import('./pretty').pretty => require('./pretty').pretty,
      prettyPrint: (): typeof import('./pretty-print').prettyPrint => require('./pretty-print').prettyPrint,
      rateLimit: (): typeof import('./rate-limit').rateLimit => require('./rate-limit').rateLimit,
      redact: (): typeof import('./redact').redact => require('./redact').redact,
      sample: (): typeof import('./sample').sample => require('./sample').sample,
      uncolorize: (): typeof import('./uncolorize').uncolorize => require('./uncolorize').uncolorize,
    },
  ),
);
