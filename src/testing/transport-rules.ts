import { deepStrictEqual, ok } from 'node:assert';
import type { Info } from '../core/record/info';
import type { TransportLike } from '../core/transport';
import type { LoggerOptions } from '../core/types';
import { format } from '../formats';
import { shallowCopy } from '../util/copy';
import type { Logger } from '../winston/stream-logger';

type Arrived = Record<string, unknown>;

/** A new transport with an empty destination. */
export interface TransportSubject {
  transport: TransportLike;
  /** What is at the destination now, oldest first, as objects or lines of JSON. It must not wait for more. */
  read(): ReadonlyArray<object | string> | Promise<ReadonlyArray<object | string>>;
  /** Cleans up after the rule, such as by stopping a server. */
  dispose?(): unknown;
}

/** What a rule works with. */
export interface RuleContext {
  transport: TransportLike;
  isOrdered: boolean;
  /** A logger with JSON lines and the transport. */
  createLogger(options?: LoggerOptions): Logger;
  read(): Promise<Arrived[]>;
}

/** More than a queue holds by default. */
const BURST = 1500;

const numbered = (count: number): string[] => Array.from({ length: count }, (_, i) => `record ${i}`);

async function expectMessages({ read, isOrdered }: RuleContext, messages: string[]): Promise<void> {
  const arrived = (await read()).map(({ message }) => message);
  const [found, expected] = [arrived, messages].map((list) => (isOrdered ? list : list.toSorted()));
  ok(
    found.length === expected.length,
    `the number of records at the destination is ${found.length}, not ${expected.length}`,
  );
  const at = found.findIndex((message, i) => message !== expected[i]);
  const show = (message: unknown): string => JSON.stringify(String(message).slice(0, 60));
  ok(at < 0, `record ${at} is ${show(found[at])}, not ${show(expected[at])}`);
}

/** Logs the messages, shuts down, and expects exactly those. */
async function expectDelivery(context: RuleContext, messages: string[]): Promise<void> {
  const logger = context.createLogger();
  for (const message of messages) logger.info(message);
  await logger.shutdown();
  await expectMessages(context, messages);
}

/** The contract of a transport. A rule throws if it is broken. */
export const RULES: Record<string, (context: RuleContext) => Promise<void>> = {
  async 'a record arrives with its level, message and fields'({ createLogger, read }) {
    await createLogger()
      .warn('disk low', { free: 3, disk: { name: 'a' } })
      .shutdown();
    const found = (await read()).map(({ level, message, free, disk }) => ({ level, message, free, disk }));
    deepStrictEqual(JSON.parse(JSON.stringify(found)), [
      { level: 'warn', message: 'disk low', free: 3, disk: { name: 'a' } },
    ]);
  },

  'a burst arrives once and in order': (context) => expectDelivery(context, numbered(BURST)),

  'text arrives unchanged': (context) =>
    expectDelivery(context, ['two\nlines', '"quoted" \\ 100%s', 'größe 水 🌊', '水'.repeat(50_000)]),

  async 'flush resolves only when the records have arrived'(context) {
    const logger = context.createLogger();
    const messages = numbered(6);
    for (const end of [3, 6]) {
      for (const message of messages.slice(end - 3, end)) logger.info(message);
      await logger.flush();
      await expectMessages(context, messages.slice(0, end));
    }
  },

  'shutdown delivers what is still waiting': (context) => expectDelivery(context, numbered(3)),

  'shutdown works when nothing was logged': (context) => expectDelivery(context, []),

  async 'every record is confirmed as written'({ createLogger }) {
    const logger = createLogger();
    for (const message of numbered(20)) logger.info(message);
    await logger.flush();
    const [{ name: _, ...counts }] = logger.stats().transports;
    deepStrictEqual(counts, { accepted: 20, written: 20, queued: 0, dropped: 0, failed: 0 });
  },

  async 'cycles, BigInts and Errors are taken'(context) {
    const loop: Arrived = {};
    loop.self = loop;
    await context
      .createLogger()
      .info('awkward', { loop, big: 2n ** 64n, error: new Error('inner') })
      .shutdown();
    await expectMessages(context, ['awkward']);
  },

  async 'the record, which other transports share, is not changed'({ createLogger }) {
    const seen: Array<{ info: Info; before: Info }> = [];
    const remember = format((info) => {
      seen.push({ info, before: shallowCopy(info) });
      return info;
    });
    const nested = { list: [1] };
    await createLogger({ format: format.json().chain(remember()) })
      .info('shared', { nested })
      .shutdown();
    deepStrictEqual(seen[0].info, seen[0].before);
    deepStrictEqual(nested, { list: [1] });
  },

  async "its level overrides the logger's"(context) {
    const logger = context.createLogger({ level: 'info' });
    context.transport.level = 'debug';
    logger.debug('wanted').silly('too fine');
    await logger.flush();
    context.transport.level = 'error';
    await logger.warn('too mild').error('grave').shutdown();
    await expectMessages(context, ['wanted', 'grave']);
  },

  async 'its format is applied once'(context) {
    context.transport.format = format.label({ label: 'own', message: true }).chain(format.json());
    await context.createLogger().info('text').shutdown();
    await expectMessages(context, ['[own] text']);
  },

  async 'it serves a second logger after the first has shut down'(context) {
    const [first, second] = [context.createLogger(), context.createLogger()];
    await first.info('first').shutdown();
    await second.info('second').shutdown();
    await expectMessages(context, ['first', 'second']);
  },

  async 'closing it again is harmless'(context) {
    await expectDelivery(context, ['only']);
    await context.transport.close?.();
    await expectMessages(context, ['only']);
  },
};
