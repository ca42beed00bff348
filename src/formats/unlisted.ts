// What `util.inspect` and `String` show of an object beyond its enumerable keys.

import type { Fields } from '../core/record/info';
import { setField } from '../util/copy';

type Candidate = Fields & { [Symbol.toStringTag]?: unknown; [Symbol.iterator]?: unknown };

/** The values of a name that comes several times are put in an array. */
function fieldsOfPairs(pairs: Iterable<unknown>): Fields | undefined {
  const lists = new Map<string, unknown[]>();
  for (const pair of pairs) {
    if (!Array.isArray(pair) || typeof pair[0] !== 'string') return undefined;
    const list = lists.get(pair[0]);
    if (list) list.push(pair[1]);
    else lists.set(pair[0], [pair[1]]);
  }
  return Object.fromEntries([...lists].map(([name, list]) => [name, list.length > 1 ? list : list[0]]));
}

function unlistedFields(value: Candidate): Fields | undefined {
  const tag = value[Symbol.toStringTag];
  if (tag === 'Request') return { method: value.method, url: value.url, headers: value.headers };
  if (tag === 'Response') return { status: value.status, url: value.url, headers: value.headers };
  // `get` tells a collection, such as Headers or URLSearchParams, from an iterator, which reading would use up.
  const isCollection = typeof value.get === 'function' && typeof value[Symbol.iterator] === 'function';
  return isCollection && tag !== 'Map' ? fieldsOfPairs(value as unknown as Iterable<unknown>) : undefined;
}

/** The object itself, or a stand-in if `redact` changes what it holds outside its keys. */
export function redactUnlisted(given: object, redact: (fields: Fields) => unknown): unknown {
  const fields = unlistedFields(given as Candidate);
  const shown = fields && redact(fields);
  if (shown === fields) return given;
  // JSON shows none of these fields, and must not start to because one of them was censored.
  if (typeof shown === 'object') setField(shown!, 'toJSON', () => Object.fromEntries(Object.entries(given)), false);
  return shown;
}
