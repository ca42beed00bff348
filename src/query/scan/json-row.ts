// A line of JSON as a Row, without parsing it. The whole line is checked, but only the fields that are asked for are
// decoded. It gives what the line's Entry would give, which a property test holds.
import { rolesOf } from '../parse/dialects';
import type { Entry } from '../parse/entry';
import { LONGEST_REPAIRED, parseExactJson } from '../parse/exact-json';
import { isNested, type Role, type Roles } from '../parse/fields';
import { entryOf } from '../parse/output-line';
import { lacksZone } from '../parse/times';
import type { Row } from '../row';
import type { FieldMap, LogRecord } from '../types';
import { IsoTimeReader } from './iso-time-reader';
import { OPENING_BRACE, PADDING } from './json-bytes';
import { ObjectReader } from './object-reader';
import { PrefixReader } from './prefix-reader';
import { TextClue } from './text-clue';
import { ValueReader } from './value-reader';

const NEWLINE = 0x0a;
const CARRIAGE_RETURN = 0x0d;
/** In bytes. It is enough for a name between escaped colour codes. */
const LONGEST_KEPT_LEVEL = 32;
const ENDING = Buffer.alloc(1 + PADDING, NEWLINE);

/** Where a path leads among some keys: to one member, and perhaps on into it. */
interface Place {
  path: string;
  /** -1 if there is no such member. */
  index: number;
  innerKeys: string[];
}

function placeAmong(keys: string[], path: string): Place {
  // Of several members with one key the last counts, as in JSON.parse.
  if (keys.includes(path)) return { path, index: keys.lastIndexOf(path), innerKeys: [] };
  const [first, ...innerKeys] = path.split('.');
  return { path, index: keys.lastIndexOf(first), innerKeys };
}

/** What is the same for all lines with one sequence of keys. */
class Layout {
  /** Undefined if such lines may wrap other records. */
  readonly roles: Roles | undefined;
  /** The paths of each role that can lead anywhere here. */
  readonly level: Place[];
  readonly message: Place[];
  readonly time: Place[];
  /** The keys that those are at, if each role has at most one, at the top level, and no default. */
  readonly headingKeys: string[] | undefined;
  /** The member that alone decides the level, or -1. */
  readonly levelIndex: number;
  /** The last level that was read, since most lines have the same as the one before: its bytes' length and words. */
  readonly lastLevelBytes = new Int32Array(1 + LONGEST_KEPT_LEVEL / 4);
  lastLevel: string | undefined = undefined;
  private readonly places = new Map<string, Place>();
  /** Many queries read one field. */
  private lastPlace: Place | undefined = undefined;

  constructor(
    readonly keys: string[],
    map: FieldMap | undefined,
  ) {
    this.roles = rolesOf(keys, map);
    const placesOf = (role: keyof Roles): Place[] =>
      (this.roles?.[role].paths ?? []).map((path) => placeAmong(keys, path)).filter(({ index }) => index >= 0);
    this.level = placesOf('level');
    this.message = placesOf('message');
    this.time = placesOf('time');
    this.levelIndex = this.level.length === 1 ? this.level[0].index : -1;
    const all = [this.time, this.level, this.message];
    const isSimple = all.every((places) => places.length <= 1 && !places[0]?.innerKeys.length);
    this.headingKeys =
      isSimple && this.roles?.level.absent === undefined ? all.flat().map(({ path }) => path) : undefined;
  }

  placeOf(path: string): Place {
    if (this.lastPlace?.path === path) return this.lastPlace;
    let place = this.places.get(path);
    if (place === undefined) {
      place = placeAmong(this.keys, path);
      this.places.set(path, place);
    }
    this.lastPlace = place;
    return place;
  }
}

export class JsonRow implements Row {
  source = '';
  /** What stands before the JSON, such as `web-1 | `. */
  prefix = '';
  /** Where the line's JSON starts and ends in the block. */
  private start = 0;
  private end = 0;
  /** Not 0 at first: V8 would take the field for a small integer, and have to compile everything again when it is not. */
  private blockOffset = Number.NaN;
  private blockLength = 0;
  private bytes: Buffer = ENDING;
  /** From the start of `bytes` on. It has the line feed and the padding that json-bytes.ts needs. */
  view: DataView = new DataView(ENDING.buffer);
  private blockText: string | undefined = undefined;
  private layout: Layout;
  private knownLevel: string | undefined | null = null;
  private knownRecord: LogRecord | undefined = undefined;
  private readonly outer = new ObjectReader<Layout>();
  private readonly inner = new ObjectReader<string[]>();
  private readonly values = new ValueReader();
  private readonly isoTimes = new IsoTimeReader();
  private readonly prefixes = new PrefixReader();
  private readonly clues = new Map<string, TextClue>();

  constructor(private readonly map: FieldMap | undefined) {
    this.layout = new Layout([], map);
  }

  /** Starts on a block of lines, which lies at `offset` in `source`. */
  enter(block: Buffer, source: string, offset: number): void {
    const isPadded = block.at(-1) === NEWLINE && block.byteOffset + block.length + PADDING <= block.buffer.byteLength;
    this.bytes = isPadded ? block : Buffer.concat([block, ENDING]);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset);
    this.source = source;
    this.blockOffset = offset;
    this.blockLength = block.length;
    this.blockText = undefined;
    for (const clue of this.clues.values()) clue.restart();
  }

  /** Becomes the line at `lineStart`, and returns where the next one starts. Returns -1 if the line needs `parseLines`. */
  moveTo(lineStart: number): number {
    const { view, outer, prefixes } = this;
    const hasPrefix = view.getUint8(lineStart) !== OPENING_BRACE;
    if (hasPrefix && !prefixes.read(this.bytes, lineStart)) return -1;
    this.prefix = hasPrefix ? prefixes.text : '';
    const start = lineStart + this.prefix.length;
    const end = outer.read(view, start);
    if (end < 0 || end - lineStart > LONGEST_REPAIRED) return -1;
    const lineEnd = view.getUint8(end) === CARRIAGE_RETURN ? end + 1 : end;
    const { shape } = outer;
    shape.note ??= new Layout(shape.keys(), this.map);
    if (view.getUint8(lineEnd) !== NEWLINE || shape.note.roles === undefined) return -1;
    this.layout = shape.note;
    this.start = start;
    this.end = end;
    this.knownLevel = null;
    this.knownRecord = undefined;
    // Only an Entry can take its time from the prefix.
    return hasPrefix && prefixes.hasTime && !this.hasTimeWithZone() ? -1 : lineEnd + 1;
  }

  get offset(): number {
    return this.blockOffset + this.start - this.prefix.length;
  }

  /** The line without its prefix. */
  get json(): string {
    return this.bytes.toString(undefined, this.start, this.end);
  }

  /** The top-level keys. Lines with the same keys share this array. */
  get keys(): readonly string[] {
    return this.layout.keys;
  }

  /** The only keys that the time, level and message can come from. Undefined if it is not as simple as that. */
  get headingKeys(): readonly string[] | undefined {
    return this.layout.headingKeys;
  }

  /** Where in `view` the value of each key lies. */
  get members(): Pick<ObjectReader<unknown>, 'starts' | 'ends'> {
    return this.outer;
  }

  valueBetween(start: number, end: number): unknown {
    return this.values.read(this.bytes, this.view, start, end);
  }

  get record(): LogRecord {
    this.knownRecord ??= parseExactJson(this.json);
    return this.knownRecord;
  }

  get level(): string | undefined {
    if (this.knownLevel === null) this.knownLevel = this.readLevel();
    return this.knownLevel;
  }

  get message(): unknown {
    return this.roleValue(this.layout.message, this.layout.roles!.message);
  }

  get time(): number | undefined {
    return this.readIsoTime() ?? this.roleValue(this.layout.time, this.layout.roles!.time);
  }

  field(path: string): unknown {
    const own = this.valueAt(this.layout.placeOf(path));
    if (own !== undefined && this.map === undefined) return own;
    if (path === 'level') return own === undefined || this.map?.level ? (this.level ?? own) : own;
    if (path === 'message') return own === undefined || this.map?.message ? this.message : own;
    return path === 'timestamp' ? this.toEntry().field(path) : own;
  }

  mayHoldText(text: string): boolean {
    if (!this.clues.has(text)) this.clues.set(text, new TextClue(text));
    this.blockText ??= this.bytes.toString('latin1', 0, this.blockLength);
    return this.clues.get(text)!.isIn(this.blockText, this.start, this.end);
  }

  /** The JSON with one character for each byte, and where in that the values are that decide the level. */
  outline(): { text: string; levelSpans: Array<[start: number, end: number]> } {
    const { start, outer } = this;
    return {
      text: this.bytes.toString('latin1', start, this.end),
      levelSpans: this.layout.level.map(({ index }) => [outer.starts[index] - start, outer.ends[index] - start]),
    };
  }

  /** The line parsed, which stays valid. */
  toEntry(): Entry {
    const { prefix, json } = this;
    const entry = entryOf(this.knownRecord ?? parseExactJson(json), this.map, prefix + json, prefix.length);
    entry.source = this.source;
    entry.offset = this.offset;
    return entry;
  }

  private readIsoTime(): number | undefined {
    const { layout, outer } = this;
    if (layout.time.length === 0 || layout.time[0].innerKeys.length > 0) return undefined;
    const { index } = layout.time[0];
    return this.isoTimes.read(this.bytes, this.view, outer.starts[index], outer.ends[index]);
  }

  private hasTimeWithZone(): boolean {
    if (this.readIsoTime() !== undefined) return true;
    return this.time !== undefined && !this.layout.time.some((place) => lacksZone(this.valueAt(place)));
  }

  private readLevel(): string | undefined {
    const { layout, outer, view } = this;
    const { levelIndex, lastLevelBytes: last } = layout;
    if (levelIndex < 0) return this.decodeLevel();
    const start = outer.starts[levelIndex];
    const end = outer.ends[levelIndex];
    if (end - start > LONGEST_KEPT_LEVEL) return this.decodeLevel();
    let difference = last[0] ^ (end - start);
    last[0] = end - start;
    // Going back from the end, the last word read may take in up to three bytes of the key, which does no harm.
    for (let at = end, i = 1; at > start; at -= 4, i++) {
      const word = view.getInt32(at - 4, true);
      difference |= last[i] ^ word;
      last[i] = word;
    }
    if (difference !== 0) layout.lastLevel = this.decodeLevel();
    return layout.lastLevel;
  }

  private decodeLevel(): string | undefined {
    return this.roleValue(this.layout.level, this.layout.roles!.level);
  }

  private roleValue<T>(places: Place[], role: Role<T>): T | undefined {
    for (let i = 0; i < places.length; i++) {
      const written = this.valueAt(places[i]);
      const value = written === undefined ? undefined : role.read(written, places[i].path);
      if (value !== undefined) return value;
    }
    return role.absent;
  }

  private valueAt({ index, innerKeys }: Place): unknown {
    if (index < 0) return undefined;
    const { starts, ends } = this.outer;
    if (innerKeys.length > 0) return this.valueInside(starts[index], ends[index], innerKeys, 0);
    return this.valueBetween(starts[index], ends[index]);
  }

  /** Follows `keys`, from `depth` on, into the value between `start` and `end`. */
  private valueInside(start: number, end: number, keys: string[], depth: number): unknown {
    const { bytes, view, inner } = this;
    if (depth === keys.length) return this.values.read(bytes, view, start, end);
    if (view.getUint8(start) !== OPENING_BRACE) return undefined;
    if (inner.read(view, start) < 0) {
      return keys.slice(depth).reduce(memberOf, parseExactJson(bytes.toString('utf8', start, end)));
    }
    inner.shape.note ??= inner.shape.keys();
    const index = inner.shape.note.lastIndexOf(keys[depth]);
    return index < 0 ? undefined : this.valueInside(inner.starts[index], inner.ends[index], keys, depth + 1);
  }
}

const memberOf = (value: unknown, key: string): unknown =>
  isNested(value) && Object.hasOwn(value, key) ? value[key] : undefined;
