import { runSteps } from '../formats/format';
import { json } from '../formats/json';
import { clock } from '../util/clock';
import { shallowCopy } from '../util/copy';
import { plural } from '../util/plural';
import { infoFromEntry, type Scope } from './call-shapes';
import { type Format, type Info, LEVEL, MESSAGE } from './record/info';
import type { Levels } from './record/levels';
import { nearestLevel } from './record/severity';

/** What a logger gives to each of its records. */
export interface RecordSource extends Scope {
  readonly levels: Levels;
  readonly format: Format;
}

/** The `warn` record that tells a destination what it has missed, as the logger's format and then `own` make it. */
export function dropSummary(logger: RecordSource, own: Format | undefined, dropped: number): Info {
  const message = `millrace dropped ${plural(dropped, 'record')}`;
  const raw = infoFromEntry(logger, nearestLevel(logger.levels, 'warn'), { message, dropped });
  const info =
    tryFormat(logger.format, raw) ?? json().transform({ ...raw, timestamp: new Date(clock.now()).toISOString() });
  return (own && tryFormat(own, info)) ?? info;
}

/** Neither a filter nor a fault in a format may hide a loss. */
function tryFormat(format: Format, info: Info): Info | undefined {
  try {
    const result = runSteps([format], shallowCopy(info));
    if (!result) return undefined;
    return Object.assign(result, { [LEVEL]: info[LEVEL], [MESSAGE]: result[MESSAGE] ?? info[MESSAGE] });
  } catch {
    return undefined;
  }
}
