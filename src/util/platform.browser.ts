import { toText } from './errors';
import type { AsyncStorage } from './platform';

export const environment: Record<string, string | undefined> = {};

export function inspect(value: unknown): string {
  if (value instanceof Error) return value.stack ?? toText(value);
  try {
    return typeof value === 'object' ? JSON.stringify(value) : toText(value);
  } catch {
    return toText(value);
  }
}

const asText = (value: unknown): string => (typeof value === 'string' ? value : inspect(value));

const CONVERSIONS: Record<string, (value: unknown) => unknown> = {
  s: asText,
  d: (value) => Number(toText(value)),
  i: (value) => Number.parseInt(toText(value), 10),
  f: (value) => Number.parseFloat(toText(value)),
  j: (value) => (typeof value === 'string' ? JSON.stringify(value) : inspect(value)),
  o: inspect,
  O: inspect,
  c: () => '',
};

export function interpolate(template: string, ...values: unknown[]): string {
  if (values.length === 0) return template;
  const text = template.replace(/%([sdifjoOc%])/g, (token, letter: string) => {
    if (letter === '%') return '%';
    return values.length > 0 ? toText(CONVERSIONS[letter](values.shift())) : token;
  });
  return [text, ...values.map(asText)].join(' ');
}

export function stdoutIsTerminal(): boolean {
  return false;
}

interface EdgeGlobals {
  AsyncLocalStorage?: new () => AsyncStorage<never>;
  process?: { getBuiltinModule?(name: string): EdgeGlobals | undefined };
}

/** Next's edge runtime has AsyncLocalStorage as a global, and workerd as a module. Without it a value lasts until the task returns. */
export function createAsyncStorage<Value>(): AsyncStorage<Value> {
  const runtime = globalThis as unknown as EdgeGlobals;
  const Native =
    runtime.AsyncLocalStorage ?? runtime.process?.getBuiltinModule?.('node:async_hooks')?.AsyncLocalStorage;
  if (Native) return new Native();
  let current: Value | undefined;
  return {
    getStore: () => current,
    run(value, task) {
      const outer = current;
      current = value;
      try {
        return task();
      } finally {
        current = outer;
      }
    },
  };
}
