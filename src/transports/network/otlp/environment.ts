// The OTEL_* variables. As their specification asks, an empty one counts as unset.
import { readFileSync } from 'node:fs';
import type { OutgoingHttpHeaders } from 'node:http';
import { unescape as percentDecode } from 'node:querystring';
import type { ConnectionOptions } from 'node:tls';
import { notice } from '../../../util/console';
import { toError } from '../../../util/errors';
import { environment } from '../../../util/platform';
import { readHeaders, readUrl } from '../http/target';

export const variable = (name: string): string | undefined => environment[name]?.trim() || undefined;

/** The name of an exporter setting: the one for logs if that is set, or else the one for all signals. */
export function exporterVariable(setting: string): string {
  const forLogs = `OTEL_EXPORTER_OTLP_LOGS_${setting}`;
  return variable(forLogs) ? forLogs : `OTEL_EXPORTER_OTLP_${setting}`;
}

/** `key=value,other=percent%20encoded`. */
export function pairs(name: string): Record<string, string> {
  const matches = (variable(name) ?? '').split(',').map((pair) => /^\s*([^=\s][^=]*)=(.*)$/s.exec(pair));
  return Object.fromEntries(matches.flatMap((m) => (m ? [[m[1].trim(), percentDecode(m[2].trim())]] : [])));
}

/** Whether the environment asks for no telemetry, or for no export of logs. */
export function isSwitchedOff(): boolean {
  if (variable('OTEL_LOGS_EXPORTER')?.toLowerCase() === 'none') return true;
  return new Environment(false).choice('OTEL_SDK_DISABLED', ['true', 'false']) === 'true';
}

function readFileNamedBy(name: string): Buffer | undefined {
  const path = variable(name);
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (thrown) {
    // Not the path: it may be the key itself, put there by mistake.
    const reason = (thrown as NodeJS.ErrnoException).code ?? toError(thrown).name;
    throw new Error(`Otlp: ${name} must name a file that can be read (${reason})`);
  }
}

/**
 * Reads the variables that can be wrong. A bad number or choice gets a warning and is ignored. A bad endpoint, header
 * or certificate throws, since going on without it would only fail later, and less clearly.
 */
export class Environment {
  /** A transport that is switched off ignores every bad variable without a word. */
  constructor(private readonly isDisabled: boolean) {}

  wholeNumber(name: string, least: number): number | undefined {
    const text = variable(name);
    if (text === undefined) return undefined;
    const isValid = /^\d+$/.test(text) && Number(text) >= least;
    return isValid ? Number(text) : this.ignore(name, `a whole number from ${least}`);
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const text = variable(name)?.toLowerCase() as Choice | undefined;
    return text === undefined || choices.includes(text) ? text : this.ignore(name, choices.join(' or '));
  }

  url(name: string): URL | undefined {
    return variable(name) ? this.throwUnlessDisabled(() => readUrl('Otlp', name, variable(name))) : undefined;
  }

  headers(name: string): OutgoingHttpHeaders | undefined {
    return this.throwUnlessDisabled(() => readHeaders('Otlp', name, pairs(name)));
  }

  certificates(): ConnectionOptions {
    const settings = { ca: 'CERTIFICATE', cert: 'CLIENT_CERTIFICATE', key: 'CLIENT_KEY' };
    const entries = Object.entries(settings).flatMap(([option, setting]) => {
      const content = this.throwUnlessDisabled(() => readFileNamedBy(exporterVariable(setting)));
      return content ? [[option, content]] : [];
    });
    return Object.fromEntries(entries);
  }

  private ignore(name: string, expected: string): undefined {
    if (this.isDisabled) return undefined;
    notice(`Otlp: ${name} is ignored: it must be ${expected}, got ${JSON.stringify(variable(name))}`);
    return undefined;
  }

  private throwUnlessDisabled<Value>(read: () => Value): Value | undefined {
    try {
      return read();
    } catch (thrown) {
      if (this.isDisabled) return undefined;
      throw thrown;
    }
  }
}
