/** From this size on, the array that a Buffer's `toJSON` makes, of eight bytes for each one, is worth avoiding. */
const LARGE_BUFFER = 64 * 1024;

/** The method as Node has it, or undefined if the application has put in one that gives something else. */
function usualToJson(): unknown {
  const { toJSON } = Buffer.prototype;
  return Array.isArray(toJSON.call(Buffer.alloc(0))?.data) ? toJSON : undefined;
}

/**
 * For a large Buffer, what its `toJSON` gives, but with an array that reads the bytes in place. A replacer can use that
 * as it would the real one. Undefined for any other value.
 */
export function largeBufferJson(value: object): object | undefined {
  const bytes = value as Buffer;
  if (!ArrayBuffer.isView(value) || !(bytes.length >= LARGE_BUFFER) || !bytes.toJSON) return undefined;
  if (bytes.toJSON !== usualToJson()) return undefined;
  const isIndex = (key: string | symbol): boolean => typeof key === 'string' && bytes[+key] !== undefined;
  const data = new Proxy([], {
    get: (array, key) =>
      key === 'length' ? bytes.length : isIndex(key) ? bytes[Number(key)] : Reflect.get(array, key),
    has: (array, key) => isIndex(key) || key in array,
  });
  return { type: 'Buffer', data };
}
