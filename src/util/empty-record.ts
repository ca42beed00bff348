type Fields = Record<string | symbol, unknown>;

/** Makes plain objects. V8 gives them room for ten fields, where `{}` has room for four and then grows by three. */
const PlainObject = function PlainObject(): void {} as unknown as { new (): Fields; prototype: object };
PlainObject.prototype = Object.prototype;

// V8 shrinks a constructor's objects to what the first seven of them needed, so those are made here with ten fields.
for (let i = 0; i < 8; i++)
  Object.assign(new PlainObject(), { a: 0, b: 0, c: 0, d: 0, e: 0, f: 0, g: 0, h: 0, i, j: 0 });

/** The same as `{}`, but quicker to fill with the fields of a record. */
export const emptyRecord = (): Fields => new PlainObject();
