// A line is encoded into the scratch buffer, and copied from there to each channel once it is whole. So a throw at any
// point leaves nothing half-written. Whoever appends puts `end` back afterwards, which lets uses nest.
import type { Info } from '../core/record/info';
import { scratch } from './json';
import { appendJson } from './json-bytes';
import { lineOf } from './line';
import type { JsonSettings } from './settings';
import { stringifyCut } from './stringify';

export { releaseScratch, scratch } from './json';

/** Appends the record as JSON, or without `json` the line that its format made. */
export function appendLine(info: Info, json: JsonSettings | undefined): void {
  if (json === undefined) scratch.appendText(lineOf(info));
  else if (!appendJson(scratch, info, json)) scratch.appendText(stringifyCut(info, json));
}

export function textOfLine(start: number): string {
  return scratch.textFrom(start);
}
