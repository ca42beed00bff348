// Messages by RFC 5424, and their frames by RFC 6587 and RFC 5425.

import { type Info, levelOf } from '../../../core/record/info';
import { severityOf } from '../../../core/record/severity';
import { lineOf } from '../../../encode/line';
import { clock } from '../../../util/clock';
import { toText } from '../../../util/errors';
import { joinRecords } from '../destination';
import { SEVERITIES, type SyslogSettings } from './settings';

/** For each syslog severity, the least on the common scale that it stands for. */
const THRESHOLDS = [21, 19, 18, 17, 13, 10, 8, 0];
/** What ends a message for a receiver that goes by lines. */
const BREAKS = /[\n\r\0]/g;
const ESCAPED_BREAKS: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\0': '\\0' };

function severityCodeOf(level: string): number {
  // The end of one program is no emergency, which syslog would announce on every terminal.
  if (level === 'fatal' || level === 'panic') return SEVERITIES.indexOf('crit');
  const severity = severityOf(level) ?? severityOf('info')!;
  return THRESHOLDS.findIndex((least) => severity >= least);
}

/** Cuts between two characters. */
function cut(message: Buffer, size: number): Buffer {
  if (message.length <= size) return message;
  let end = size;
  while ((message[end] & 0xc0) === 0x80) end--;
  return Buffer.from(message.subarray(0, end));
}

/** Makes messages whose text is the record's line. Nothing of a record gets into the header but its severity. */
export function messageMaker(settings: SyslogSettings): (info: Info) => Buffer {
  const { facility, hostname, appName, severities, maxMessageSize } = settings;
  const origin = `${hostname} ${appName} ${process.pid} - -`;
  let stamp = { time: Number.NaN, text: '' };
  return (info) => {
    const level = toText(levelOf(info));
    const priority = facility * 8 + (severities.get(level) ?? severityCodeOf(level));
    const time = clock.now();
    if (time !== stamp.time) stamp = { time, text: new Date(time).toISOString() };
    const text = lineOf(info).slice(0, maxMessageSize);
    return cut(Buffer.from(`<${priority}>1 ${stamp.text} ${origin} ${text}`), maxMessageSize);
  };
}

/** The escapes count towards the size: a receiver may take the excess for a message of its own. */
function asOneLine(message: Buffer, size: number): Buffer {
  const escaped = message.toString().replace(BREAKS, (character) => ESCAPED_BREAKS[character]);
  return cut(Buffer.from(escaped), size);
}

/** Messages as a stream carries them, such that none can pass for two. */
export function frame(messages: Buffer[], { framing, maxMessageSize }: SyslogSettings): Buffer {
  if (framing === 'octet-counting') {
    return Buffer.concat(messages.flatMap((message) => [Buffer.from(`${message.length} `), message]));
  }
  const lines = messages.map((message) => asOneLine(message, maxMessageSize));
  return joinRecords('', lines, '\n', '\n');
}
