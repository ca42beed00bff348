// A line is encoded into the scratch buffer, and copied from there to each channel once it is whole. So a throw at any
// point leaves nothing half-written.
import type { Info } from '../core/record/info';
import { appendJson } from './json-bytes';
import { lineOf } from './line';
import { scratch } from './scratch';
import type { JsonSettings } from './settings';
import { stringifyCut } from './stringify';

export { releaseScratch, scratch } from './scratch';

/** Appends the record as JSON, or without `json` the line that its format made. */
export function appendLine(info: Info, json: JsonSettings | undefined): void {
  if (json === undefined) scratch.appendText(lineOf(info));
  else if (!appendJson(info, json)) scratch.appendText(stringifyCut(info, json));
}

export function textOfLine(start: number): string {
  return scratch.textFrom(start);
}
