import { type Info, MESSAGE } from '../core/record/info';
import { toText } from '../util/errors';
import { stringify } from './stringify';

/** A record's finished line. If no format made one, it is the record as JSON. */
export function lineOf(info: Info): string {
  return info[MESSAGE] === undefined ? stringify(info) : toText(info[MESSAGE]);
}
