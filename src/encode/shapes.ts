// A tree of the key sequences seen so far, so that an object's keys are sorted and encoded once per sequence.
import type { ByteBuffer } from '../util/bytes';
import { ownText } from '../util/own-text';
import { Snippet } from './snippet';

/** The tree's bound. Sequences that do not fit get shapes that are used once. */
const MOST_SHAPES = 8192;
const MOST_KEPT_KEYS = 64;
const LONGEST_KEPT_KEY = 128;
const LONGEST_KEPT_TEXT = 80;
const MISSES_PER_TEXT = 3;
/** Remembering a text takes about as long as encoding it this many times. */
const USES_THAT_PAY = 64;
const MISSES_WHILE_CHANGING = 256;
/** A full tree is started afresh after this many misses, so that it follows a program whose records change. */
const MISSES_BEFORE_RESET = 1_000_000;

/** A shape takes some 300 bytes a key, which is too much for an object with more keys than this. */
const MOST_KEYS = 10_000;

/** Thrown for a sequence of more than `MOST_KEYS` keys. */
export const TOO_WIDE = new RangeError('the object has too many keys for a shape');

/** Keys that logger and formats give a meaning to. */
const SPECIAL_KEYS = new Set(['timestamp', 'exception', 'rejection', 'splat', 'toJSON', '__proto__']);

/** One field of a shape. Its snippet is `,"key":`, and then perhaps a value. */
export class Member extends Snippet {
  /** How many of those bytes are the key's. 0 until they are known. */
  keyLength = 0;
  /** A short text that the field has had lately. */
  text = '';
  /** How many bytes are the key's and that text's. 0 while no text is kept. */
  fieldLength = 0;
  /** How many other texts have to come before one of them is remembered instead. */
  missesLeft = 2;
  /** How often the shape had been used when the text was remembered. */
  private rememberedAt = 0;

  constructor(
    readonly key: string,
    /** The key's place in the sequence. */
    readonly slot: number,
  ) {
    super();
  }

  /**
   * Keeps `text` and the bytes of `,"key":"text"`, which `out` holds from `start` on. That only pays if the text comes
   * often. If the last one did not, as with an id, nothing is kept for the next `MISSES_WHILE_CHANGING` texts.
   */
  remember(text: string, out: ByteBuffer, start: number, uses: number): void {
    const isChanging = this.fieldLength > 0 && uses - this.rememberedAt < USES_THAT_PAY;
    this.text = '';
    this.fieldLength = 0;
    this.rememberedAt = uses;
    this.missesLeft = isChanging ? MISSES_WHILE_CHANGING : MISSES_PER_TEXT;
    if (isChanging || text.length > LONGEST_KEPT_TEXT) return;
    this.text = ownText(text);
    this.fieldLength = this.capture(out, start);
  }
}

/** Of members with one key, the first stays. */
function sortMany(members: Member[]): Member[] {
  members.sort((a, b) => (a.key < b.key ? -1 : +(a.key > b.key)));
  return members.filter((member, i) => i === 0 || member.key !== members[i - 1].key);
}

/** The same by insertion, which is several times quicker for a record whose keys are new every time. */
function sortFew(members: Member[]): Member[] {
  const sorted: Member[] = [];
  for (const member of members) {
    let at = sorted.length;
    while (at > 0 && sorted[at - 1].key > member.key) at--;
    if (at > 0 && sorted[at - 1].key === member.key) continue;
    for (let i = sorted.length; i > at; i--) sorted[i] = sorted[i - 1];
    sorted[at] = member;
  }
  return sorted;
}

let shapeCount = 0;
let misses = 0;

/** A sequence of keys. */
export class Shape {
  readonly size: number;
  readonly hasSpecialKey: boolean;
  readonly hasLevelOrMessage: boolean;
  /** How many objects of this shape have been written. */
  uses = 0;
  private lastKey = '';
  private last: Shape | undefined = undefined;
  private children: Map<string, Shape> | undefined = undefined;
  /** In the order in which they are written, once `sort` has run. Of a key that comes twice, the later counts. */
  members: Member[] | undefined = undefined;
  /** This sequence, and then `level`, `message` and `timestamp`, once `complete` has run. */
  completed: Shape | undefined = undefined;

  constructor(
    private readonly parent: Shape | undefined,
    private readonly key: string,
    /** Whether it is in the tree, and so worth caching anything for. */
    readonly isKept: boolean,
    private readonly sortsKeys: boolean,
  ) {
    this.size = parent ? parent.size + 1 : 0;
    this.hasSpecialKey = parent !== undefined && (parent.hasSpecialKey || SPECIAL_KEYS.has(key));
    this.hasLevelOrMessage = parent !== undefined && (parent.hasLevelOrMessage || key === 'level' || key === 'message');
  }

  /** This sequence with one more key. */
  with(key: string): Shape {
    const { last } = this;
    return this.lastKey === key && last !== undefined ? last : this.find(key);
  }

  complete(): Shape {
    this.completed = this.find('level').find('message').find('timestamp');
    return this.completed;
  }

  private find(key: string): Shape {
    let child = this.children?.get(key);
    if (child === undefined) {
      if (this.size >= MOST_KEYS) throw TOO_WIDE;
      child = new Shape(this, key, this.hasRoomFor(key), this.sortsKeys);
      if (!child.isKept) return child;
      // Most shapes have one child, and need no map.
      if (this.last) this.children ??= new Map([[this.lastKey, this.last]]);
      this.children?.set(key, child);
      shapeCount++;
    }
    this.lastKey = key;
    this.last = child;
    return child;
  }

  private hasRoomFor(key: string): boolean {
    if (!this.isKept || this.size >= MOST_KEPT_KEYS || key.length > LONGEST_KEPT_KEY) return false;
    if (shapeCount < MOST_SHAPES) return true;
    if (++misses >= MISSES_BEFORE_RESET) {
      for (const root of [NO_KEYS, NO_KEYS_UNSORTED]) root.last = root.children = root.completed = undefined;
      shapeCount = misses = 0;
    }
    return false;
  }

  sort(): Member[] {
    const members: Member[] = [];
    for (let shape: Shape = this; shape.parent; shape = shape.parent)
      members.push(new Member(shape.key, shape.size - 1));
    if (!this.sortsKeys) this.members = members.reverse();
    else this.members = members.length > MOST_KEPT_KEYS ? sortMany(members) : sortFew(members);
    // Members are what takes memory, so they count towards the bound.
    if (this.isKept) shapeCount += members.length >> 2;
    return this.members;
  }
}

export const NO_KEYS: Shape = new Shape(undefined, '', true, true);
/** The root for objects whose keys stay in their own order. No key may come twice here. */
export const NO_KEYS_UNSORTED: Shape = new Shape(undefined, '', true, false);
