// Finds the members of a JSON object in bytes. The lines of a log repeat a few sequences of keys, so each sequence is
// learned once, and after that a key costs a comparison of a few words.
import {
  CLOSING_BRACE,
  COMMA,
  OPENING_BRACE,
  PADDING,
  QUOTE,
  skipKey,
  skipSpaces,
  skipString,
  skipValue,
} from './json-bytes';

const MOST_MEMBERS = 512;
/** A key is compared without a look at where the bytes end. */
const LONGEST_KEY = PADDING;
/** Past these, keys are data, such as ids. An object with yet another key is left to JSON.parse. */
const MOST_BRANCHES = 128;

/** A sequence of keys: a node in the tree of all those that were seen. */
export class Shape<Note> {
  firstChild: Shape<Note> | undefined = undefined;
  nextSibling: Shape<Note> | undefined = undefined;
  /**
   * The bytes from the brace or comma to the colon, read as doubles so that eight are compared at once. `tail` may
   * overlap those before it. With fewer than eight bytes, `head` and `tail` are integers of four. No UTF-8 spells a NaN.
   */
  readonly head: number;
  readonly tail: number;
  readonly middle: number[] = [];
  readonly length: number;
  /** What the reader's user has worked out about these keys. */
  note: Note | undefined = undefined;

  constructor(
    private readonly parent?: Shape<Note>,
    private readonly key = '',
    bytes: Buffer = Buffer.alloc(4),
  ) {
    this.length = bytes.length;
    const isShort = bytes.length < 8;
    this.head = isShort ? bytes.readInt32LE(0) : bytes.readDoubleLE(0);
    this.tail = isShort ? bytes.readInt32LE(bytes.length - 4) : bytes.readDoubleLE(bytes.length - 8);
    for (let at = 8; at < bytes.length - 8; at += 8) this.middle.push(bytes.readDoubleLE(at));
  }

  keys(): string[] {
    const keys: string[] = [];
    for (let shape: Shape<Note> = this; shape.parent; shape = shape.parent) keys.push(shape.key);
    return keys.reverse();
  }
}

/** The child of `shape` whose key is at this position. */
function childAt<Note>(shape: Shape<Note>, view: DataView, at: number): Shape<Note> | undefined {
  for (let child = shape.firstChild; child !== undefined; child = child.nextSibling) {
    const end = (at + child.length) | 0;
    if (child.length < 8) {
      if (view.getInt32(at, true) === child.head && view.getInt32((end - 4) | 0, true) === child.tail) return child;
    } else if (view.getFloat64(at, true) === child.head && view.getFloat64((end - 8) | 0, true) === child.tail) {
      if (child.length <= 16) return child;
      const { middle } = child;
      let i = 0;
      while (i < middle.length && view.getFloat64(at + 8 + 8 * i, true) === middle[i]) i++;
      if (i === middle.length) return child;
    }
  }
  return undefined;
}

export class ObjectReader<Note> {
  /** Of the object that was read last: its keys, and where the value of each starts and ends. */
  shape = new Shape<Note>();
  readonly starts = new Int32Array(MOST_MEMBERS);
  readonly ends = new Int32Array(MOST_MEMBERS);
  private root = this.shape;
  private shapeCount = 0;

  /** Past `mostShapes`, all are forgotten and learned anew. */
  constructor(private readonly mostShapes = 10_000) {}

  /** Returns the position after the object, or -1 as the functions of json-bytes.ts do. It also declines `{}`. */
  read(view: DataView, start: number): number {
    const { starts, ends } = this;
    let shape = this.root;
    for (let at = start | 0, index = 0; index < MOST_MEMBERS; index++) {
      let child = childAt(shape, view, at);
      if (child === undefined) child = this.learn(shape, view, at, index === 0 ? OPENING_BRACE : COMMA);
      if (child === undefined) break;
      shape = child;
      at = (at + child.length) | 0;
      // Most values are strings with no space before them.
      if (view.getUint8(at) === QUOTE) {
        starts[index] = at;
        at = skipString(view, at) | 0;
      } else {
        at = skipSpaces(view, at);
        starts[index] = at;
        at = skipValue(view, at, 0) | 0;
      }
      if (at < 0) break;
      ends[index] = at;
      if (view.getUint8(at) === COMMA) continue;
      at = skipSpaces(view, at);
      if (view.getUint8(at) !== CLOSING_BRACE) continue;
      this.shape = shape;
      return at + 1;
    }
    return -1;
  }

  private learn(parent: Shape<Note>, view: DataView, start: number, separator: number): Shape<Note> | undefined {
    const end = view.getUint8(start) === separator ? skipKey(view, skipSpaces(view, start + 1)) : -1;
    if (end < 0 || end - start > LONGEST_KEY) return undefined;
    let last = parent.firstChild;
    for (let count = 1; last?.nextSibling; last = last.nextSibling) if (++count >= MOST_BRANCHES) return undefined;
    if (++this.shapeCount > this.mostShapes) {
      this.root = new Shape();
      this.shapeCount = 0;
    }
    const bytes = Buffer.from(view.buffer, view.byteOffset + start, end - start);
    const shape = new Shape(parent, JSON.parse(bytes.toString('utf8', 1, bytes.length - 1)), bytes);
    if (last) last.nextSibling = shape;
    else parent.firstChild = shape;
    return shape;
  }
}
