// biome-ignore-all lint/correctness/noUnusedPrivateClassMembers: see `Spreadable`
import { Existing } from './existing';

type Fields = Record<string | symbol, unknown>;

/**
 * Formats often return `{ ...info, more }`. In Node 20 that gives each result a hidden class of its own, which makes the
 * log call four times as slow. V8 copies in another way if the object has a private field, which no code can see.
 */
class Spreadable extends Existing {
  // @ts-expect-error: nothing has to read it
  readonly #mark = 0;
}

/** Makes plain objects. V8 gives them room for ten fields, where `{}` has room for four and then grows by three. */
const PlainObject = function PlainObject(this: object): void {
  new Spreadable(this);
} as unknown as { new (): Fields; prototype: object };
PlainObject.prototype = Object.prototype;

// V8 shrinks a constructor's objects to what the first seven of them needed, so those are made here with ten fields.
for (let i = 0; i < 8; i++)
  Object.assign(new PlainObject(), { a: 0, b: 0, c: 0, d: 0, e: 0, f: 0, g: 0, h: 0, i, j: 0 });

/** The same as `{}`, but quicker to fill with the fields of a record. */
export const emptyRecord = (): Fields => new PlainObject();
