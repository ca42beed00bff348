import { LONGEST_TIMER } from '../util/clock';
import { toError } from '../util/errors';
import { invalidOption, OptionReader } from '../util/options';
import { createLogger, type Logger } from '../winston/stream-logger';
import { RULES, type RuleContext, type TransportSubject } from './transport-rules';

/** The options of `transportChecks` and `checkTransport`. */
export interface ConformanceOptions {
  /** Milliseconds that one rule may take. Default 10,000. */
  timeout?: number;
  /** Whether records have to arrive in the order they were logged. Default true. */
  ordered?: boolean;
}

/** One rule, ready to be a test in any runner. */
export interface TransportCheck {
  rule: string;
  /** Rejects with an error that names the rule. */
  run(): Promise<void>;
}

type CreateSubject = () => TransportSubject | Promise<TransportSubject>;

/** Runs one rule on a new transport. An 'error' event fails the rule, whichever it is. */
async function tryRule(rule: string, subject: TransportSubject, timeout: number, isOrdered: boolean): Promise<void> {
  const loggers: Logger[] = [];
  let fail!: (error: unknown) => void;
  const failure = new Promise<never>((_, reject) => {
    fail = reject;
  });
  // A real timer, in case the manual clock is in use.
  const timer = setTimeout(() => fail(new Error(`it did not finish in ${timeout} ms`)), timeout);
  const context: RuleContext = {
    transport: subject.transport,
    isOrdered,
    createLogger(options) {
      const logger = createLogger({ ...options, transports: subject.transport }).on('error', fail);
      loggers.push(logger);
      return logger;
    },
    read: async () => (await subject.read()).map((each) => (typeof each === 'string' ? JSON.parse(each) : each)),
  };
  const runRule = async (): Promise<void> => {
    await RULES[rule](context);
    for (const logger of loggers) await logger.shutdown();
  };
  try {
    await Promise.race([failure, runRule()]);
  } finally {
    clearTimeout(timer);
    for (const logger of loggers) void logger.shutdown({ timeout: 0 });
    await subject.dispose?.();
  }
}

/** The rules that a transport has to keep. `create` is called once for each that is run. */
export function transportChecks(create: CreateSubject, options: ConformanceOptions = {}): TransportCheck[] {
  if (typeof create !== 'function') throw invalidOption('transportChecks', 'its first argument', create, 'a function');
  const read = new OptionReader('transportChecks', options);
  const timeout = Math.min(read.number('timeout', 1) ?? 10_000, LONGEST_TIMER);
  const isOrdered = read.boolean('ordered') ?? true;
  return Object.keys(RULES).map((rule) => ({
    rule,
    async run() {
      const subject = await create();
      if (!subject?.transport || typeof subject.read !== 'function') {
        throw invalidOption('transportChecks', 'what its first argument returns', subject, '{ transport, read }');
      }
      await tryRule(rule, subject, timeout, isOrdered).catch((cause) => {
        throw new Error(`The transport breaks the rule "${rule}": ${toError(cause).message}`, { cause });
      });
    },
  }));
}

/** Tries every rule in turn. Rejects with an AggregateError of those that are broken. */
export async function checkTransport(create: CreateSubject, options?: ConformanceOptions): Promise<void> {
  const errors: Error[] = [];
  for (const { run } of transportChecks(create, options)) await run().catch((error) => errors.push(toError(error)));
  if (errors.length > 0) throw new AggregateError(errors, errors.map(({ message }) => message).join('\n'));
}
