import { escapeControls } from '../encode/controls';
import { jsonSettings } from '../encode/settings';
import { stringify } from '../encode/stringify';
import { PrettyPrinter, wantsColors } from '../formats/pretty-line';
import { Entry } from '../query/parse/entry';
import type { Command } from './flags';

/** Keys stay in the order in which they were written, or were asked for. */
const AS_IT_IS = jsonSettings({ deterministic: false, maximumBytes: Infinity });

/** A line of JSON is passed on as it was written, which keeps digits that a double would lose. */
function toJson({ record, line, jsonStart }: Entry): string {
  if (jsonStart < 0) return escapeControls(stringify(record, AS_IT_IS));
  const json = line.slice(jsonStart);
  // In valid JSON a raw tab or return is only space between tokens, where an escape would be an error.
  return escapeControls(json) === json ? json : escapeControls(json.replace(/[\t\r]/g, ' '));
}

function toPretty(entry: Entry, printer: PrettyPrinter): string {
  if (entry.isStray) return entry.line.split('\t').map(escapeControls).join('\t');
  const { record, prefix, time } = entry;
  const heading = { time, level: entry.level, message: entry.message };
  const line = printer.print(heading, record, entry.headingPaths);
  // docker compose colours its prefix.
  return prefix === '' ? line : escapeControls(prefix.replace(/\x1b\[[\d;]*m/g, '')) + line;
}

/** Makes the text for a batch of entries. */
export function createRenderer({ isJson, query: { fields } }: Command): (batch: Entry[]) => string {
  const printer = new PrettyPrinter(!isJson && wantsColors());
  return (batch) => {
    let text = '';
    for (const whole of batch) {
      const entry = fields ? new Entry(whole.pick(fields)) : whole;
      text += `${isJson ? toJson(entry) : toPretty(entry, printer)}\n`;
    }
    return text;
  };
}
