import type { Fields } from '../../core/record/info';
import { censorPairs, censorUrls, isCredentialName } from '../../encode/credentials';
import { summarize } from '../../encode/summaries';
import { isObject, setField, shallowCopy } from '../../util/copy';
import { isError, thrownMarker, toText } from '../../util/errors';
import { invalidOption } from '../../util/options';

/** For a field's name, the function that gives what is logged in place of its value. */
// biome-ignore lint/suspicious/noExplicitAny: each serializer declares the type of its own field
export type Serializers = Record<string, (value: any) => unknown>;

/** The same as a list, which is quicker to go through in every call. */
export type SerializerList = ReadonlyArray<{ key: string; serializer: (value: unknown) => unknown }>;

/**
 * Fastify's and pino's serializers turn a request into plain data, in which the logger no longer looks for credentials.
 * So they are censored here.
 */
function censoring(serializer: Serializers[string]): Serializers[string] {
  return (value) => {
    const result = serializer(value);
    if (result === value || !isObject(result)) return result;
    const url = typeof result.url === 'string' ? censorUrls(result.url) : result.url;
    if (url === result.url && !result.headers && !result.query) return result;
    const censored: Fields = { ...result, url };
    for (const key of ['headers', 'query']) {
      if (isObject(result[key])) censored[key] = censorPairs(result[key], isCredentialName);
    }
    return censored;
  };
}

/** An error, or a copy if it quotes a URL with credentials, as Fastify's "Reply was already sent" does. */
export function censorError(error: unknown): unknown {
  if (!isError(error) || summarize(error) !== error) return error;
  const message = toText(error.message);
  if (censorUrls(message) === message) return error;
  const copy = shallowCopy(error);
  for (const key of ['message', 'stack'] as const) setField(copy, key, censorUrls(toText(error[key])), false);
  return copy;
}

/** `inherited`, with those of `added` in the place of any for the same field. */
export function addSerializers(inherited: SerializerList, added: Serializers): SerializerList {
  const list = [...inherited];
  // Fastify hands a plugin's serializers to its routes through the prototype.
  for (const key in added) {
    const serializer = added[key];
    if (typeof serializer !== 'function') throw invalidOption('asPino', `serializers.${key}`, serializer, 'a function');
    const at = list.findIndex((entry) => entry.key === key);
    list[at < 0 ? list.length : at] = {
      key,
      serializer: key === 'req' || key === 'res' ? censoring(serializer) : serializer,
    };
  }
  return list;
}

/**
 * `fields`, or a copy of them if a serializer applies. One that throws leaves a marker. As in pino, only an object's own
 * enumerable fields count.
 */
export function serialize(fields: Fields, serializers: SerializerList): Fields {
  let result = fields;
  if (serializers.length === 0) return result;
  for (const key in fields) {
    let i = 0;
    while (i < serializers.length && serializers[i].key !== key) i++;
    const value = i < serializers.length && Object.hasOwn(fields, key) ? fields[key] : undefined;
    if (value === undefined) continue;
    const { serializer } = serializers[i];
    if (result === fields) result = { ...fields };
    try {
      result[key] = serializer(value);
    } catch (thrown) {
      result[key] = thrownMarker(thrown);
    }
  }
  return result;
}
