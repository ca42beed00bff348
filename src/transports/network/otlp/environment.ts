// The OTEL_* variables. As their specification asks, an empty one counts as unset and a bad one is noted and ignored.
import { readFileSync } from 'node:fs';
import { unescape as percentDecode } from 'node:querystring';
import type { ConnectionOptions } from 'node:tls';
import { notice } from '../../../util/console';
import { toError } from '../../../util/errors';
import { environment } from '../../../util/platform';

export const variable = (name: string): string | undefined => environment[name]?.trim() || undefined;

/** The name of an exporter setting: the one for logs if that is set, or else the one for all signals. */
export function exporterVariable(setting: string): string {
  const forLogs = `OTEL_EXPORTER_OTLP_LOGS_${setting}`;
  return variable(forLogs) ? forLogs : `OTEL_EXPORTER_OTLP_${setting}`;
}

function ignore(name: string, expected: string): undefined {
  notice(`Otlp: ${name} is ignored: it must be ${expected}, got ${JSON.stringify(variable(name))}`);
  return undefined;
}

export function wholeNumber(name: string, least: number): number | undefined {
  const text = variable(name);
  if (text === undefined) return undefined;
  return /^\d+$/.test(text) && Number(text) >= least ? Number(text) : ignore(name, `a whole number from ${least}`);
}

export function choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
  const text = variable(name)?.toLowerCase() as Choice | undefined;
  return text === undefined || choices.includes(text) ? text : ignore(name, choices.join(' or '));
}

/** `key=value,other=percent%20encoded`. */
export function pairs(name: string): Record<string, string> {
  const matches = (variable(name) ?? '').split(',').map((pair) => /^\s*([^=\s][^=]*)=(.*)$/s.exec(pair));
  return Object.fromEntries(matches.flatMap((m) => (m ? [[m[1].trim(), percentDecode(m[2].trim())]] : [])));
}

/** A certificate that cannot be read is an error: going on without it would only fail later, and less clearly. */
export function certificates(): ConnectionOptions {
  const files = { ca: 'CERTIFICATE', cert: 'CLIENT_CERTIFICATE', key: 'CLIENT_KEY' };
  const entries = Object.entries(files).flatMap(([option, setting]) => {
    const name = exporterVariable(setting);
    const path = variable(name);
    try {
      return path ? [[option, readFileSync(path)]] : [];
    } catch (thrown) {
      // Not the path: it may be the key itself, put there by mistake.
      const reason = (thrown as NodeJS.ErrnoException).code ?? toError(thrown).name;
      throw new Error(`Otlp: ${name} must name a file that can be read (${reason})`);
    }
  });
  return Object.fromEntries(entries);
}
