/** From this size on, the array that a Buffer's `toJSON` makes, of eight bytes for each one, is worth avoiding. */
const LARGE_BUFFER = 1024 * 1024;

/** The method as Node has it, or undefined if the application has put in one that gives something else. */
function usualToJson(): unknown {
  const { toJSON } = Buffer.prototype;
  return Array.isArray(toJSON.call(Buffer.alloc(0))?.data) ? toJSON : undefined;
}

/** An array that reads the bytes in place. It takes a copy of them once it is changed, or its keys are listed. */
function arrayOver(bytes: Buffer): number[] {
  const isIndex = (key: string | symbol): boolean => typeof key === 'string' && bytes[+key] !== undefined;
  const copyInto = (array: number[]): number[] => {
    for (const name of Object.keys(traps)) Reflect.deleteProperty(traps, name);
    for (const byte of bytes) array.push(byte);
    return array;
  };
  const traps: ProxyHandler<number[]> = {
    get: (array, key) =>
      key === 'length' ? bytes.length : isIndex(key) ? bytes[Number(key)] : Reflect.get(array, key),
    has: (array, key) => isIndex(key) || key in array,
    set: (array, key, value) => Reflect.set(copyInto(array), key, value),
    deleteProperty: (array, key) => Reflect.deleteProperty(copyInto(array), key),
    ownKeys: (array) => Reflect.ownKeys(copyInto(array)),
  };
  return new Proxy([], traps);
}

/** For a large Buffer, what its `toJSON` gives, without the memory. Undefined for any other value. */
export function largeBufferJson(value: object): object | undefined {
  const bytes = value as Buffer;
  if (!ArrayBuffer.isView(value) || !(bytes.length >= LARGE_BUFFER) || !bytes.toJSON) return undefined;
  return bytes.toJSON === usualToJson() ? { type: 'Buffer', data: arrayOver(bytes) } : undefined;
}
