// What millrace's types add.
import {
  captureConsole,
  captureDebug,
  config,
  createLogger,
  format,
  getLogger,
  init,
  lazy,
  withContext,
} from 'millrace';
import debug from 'millrace/debug';
import { json, timestamp } from 'millrace/format';
import { checkTransport, RecordingTransport, useManualClock } from 'millrace/testing';

const recording = new RecordingTransport();
const custom = createLogger({ levels: { fatal: 0, audit: 1 }, level: 'audit', transports: recording });
custom.audit('a').fatal('b');
custom.child({ user: 1 }).audit('c');
export const isOn: boolean = custom.isAuditEnabled();
// @ts-expect-error: there is no such level
custom.missing('d');
createLogger({ levels: { ...config.npm.levels, audit: 7 } }).audit('e');
init(custom).audit('f');

const stamp = format<{ by: string }>((info, { by }) => Object.assign(info, { by }));
const logger = createLogger({
  format: timestamp()
    .chain(stamp({ by: 'me' }))
    .chain(json()),
  transports: [
    {
      async log(info) {
        await info.message;
      },
    },
  ],
  queue: { overflow: 'drop-oldest' },
});
// @ts-expect-error: there is no such rule
createLogger({ queue: { overflow: 'drop' } });
export const result: Promise<number> = withContext({ id: lazy(() => 1) }, async () => 1);
getLogger('library').debug(lazy(() => 'text'));

declare const createDebug: (namespace: string) => (text: string) => void;
export const undo: Array<() => void> = [captureConsole(logger), captureDebug(createDebug, custom, { level: 'audit' })];
export const trace: debug.Debugger = debug('app', { colors: false, stream: [process.stderr] });
debug.to(logger);

useManualClock('2026-01-01').advance(1);
export const checked: Promise<void> = checkTransport(() => ({ transport: recording, read: () => recording.lines }));
