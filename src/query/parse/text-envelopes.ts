// The lines of text that a platform puts around a program's output. To read another kind, add a row to the table.
import type { LogRecord } from '../types';

const TIME = String.raw`(?<timestamp>\d{4}-\d\d-\d\dT[\d:.Z+-]+)`;

/** A pattern's named groups are the envelope's fields. `message` is the output, and `partial` marks a part of a line. */
const ENVELOPES: readonly RegExp[] = Object.values({
  cri: String.raw`${TIME} (?<stream>stdout|stderr) (?:F|(?<partial>P))(?::\w+)*(?: |$)(?<message>.*)`,
  lambdaNode: String.raw`${TIME}\t(?<requestId>[\da-f-]{8,}|undefined)\t(?<level>[A-Z]+)\t(?<message>.*)`,
  lambdaPython: String.raw`\[(?<level>[A-Z]+)\]\t${TIME}\t(?<requestId>[\da-f-]*)\t(?<message>.*)`,
  lambdaPlatform: String.raw`(?<message>(?:START|END|REPORT) RequestId: (?<requestId>[\w-]+)(?:\tDuration: (?<durationMs>[\d.]+) ms)?.*)`,
}).map((pattern) => new RegExp(`^${pattern}`, 's'));

/** The envelope's fields, with the output as `message`. Undefined if the line is not in one. */
export function parseTextEnvelope(line: string): { record: LogRecord; isPartial: boolean } | undefined {
  for (const pattern of ENVELOPES) {
    const groups = pattern.exec(line)?.groups;
    if (!groups) continue;
    const { partial, ...fields } = groups;
    const record = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
    return { record, isPartial: partial !== undefined };
  }
  return undefined;
}
