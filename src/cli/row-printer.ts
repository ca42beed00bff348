// Prints an ordinary line of JSON from its bytes, since parsing it would take longer than all the rest. It gives just
// what render.ts gives for the parsed record, which a property test holds, or else declines the line.

import { stringify } from '../encode/stringify';
import { type PrettyPrinter, valueText } from '../formats/pretty-line';
import { withoutColors } from '../query/parse/fields';
import { OPENING_BRACE } from '../query/scan/json-bytes';
import type { JsonRow } from '../query/scan/json-row';
import { ObjectReader } from '../query/scan/object-reader';
import { escapeControls } from '../util/controls';
import { type Label, labelOf, PairWriter } from './pair-writer';

const DEEPEST = 4;
/** Bounds on the paths of inner objects that are known, and on the sequences of keys at each. */
const MOST_PATHS = 100;
const MOST_SHAPES = 300;
/** Stacks are laid out below the line, JavaScript puts whole numbers before other keys, and dots confuse flattening. */
const UNUSUAL_KEY = /stack|^\d+$|\.|^__proto__$/i;
const END_OF_OBJECT = labelOf('}');

interface Member {
  index: number;
  key: string;
  /** What is printed before its value. */
  label: Label;
  nested: Nested | undefined;
}

/** How to print objects with one sequence of keys: their members in the order of printing, or null to decline them. */
type Plan = Member[] | null;

/** The inner objects at one path. Each path has its own plans, since a flattened member's label is its whole path. */
interface Nested {
  reader: ObjectReader<Plan>;
  prefix: string;
}

const jsonOf = (value: unknown): string => escapeControls(stringify(value));

export class RowPrinter {
  private readonly writer = new PairWriter();
  private readonly plans = new WeakMap<readonly string[], Plan>();
  private readonly nested = new Map<string, Nested>();

  constructor(
    private readonly printer: PrettyPrinter,
    /** Whether inner objects are printed as pairs, like the top level, or else as JSON with sorted keys. */
    private readonly flattens: boolean,
  ) {}

  /** `time` is the row's. */
  print(row: JsonRow, time: number | undefined): string | undefined {
    const { level, message, headingKeys, keys } = row;
    // A key whose value is no time or no level is printed as a field.
    const found = Number(time !== undefined) + Number(level !== undefined) + Number(message !== undefined);
    if (headingKeys?.length !== found) return undefined;
    let plan = this.plans.get(keys);
    if (plan === undefined) {
      plan = this.planFor(keys, '', headingKeys);
      this.plans.set(keys, plan);
    }
    this.writer.clear();
    const pairs = this.writeMembers(row, row.members, plan, '', 0) ? this.writer.text() : undefined;
    const shown = typeof message === 'string' ? withoutColors(message) : message;
    const heading = this.printer.heading({ time, level, message: shown });
    return pairs === undefined || heading === '' ? undefined : heading + pairs;
  }

  private planFor(keys: readonly string[], prefix: string, skipped: readonly string[] = []): Plan {
    const shown = keys.filter((key) => !skipped.includes(key));
    if (new Set(keys).size < keys.length || keys.some((key) => UNUSUAL_KEY.test(key))) return null;
    const isJson = prefix !== '' && !this.flattens;
    return (isJson ? shown.sort() : shown).map((key, i) => {
      const label = isJson ? `${i === 0 ? '{' : ','}${jsonOf(key)}:` : this.printer.label(prefix + key);
      return { index: keys.indexOf(key), key, label: labelOf(label), nested: undefined };
    });
  }

  private writeMembers(
    row: JsonRow,
    { starts, ends }: JsonRow['members'],
    plan: Plan,
    prefix: string,
    depth: number,
  ): boolean {
    if (plan === null || depth > DEEPEST) return false;
    const { writer, flattens } = this;
    const isPair = depth === 0 || flattens;
    for (const member of plan) {
      const start = starts[member.index];
      const end = ends[member.index];
      const isObject = row.view.getUint8(start) === OPENING_BRACE && end - start > 2;
      if (!isObject || !flattens) writer.addLabel(member.label);
      if (isObject) {
        member.nested ??= this.nestedAt(`${prefix}${member.key}.`);
        if (!member.nested || !this.writeObject(row, start, member.nested, depth + 1)) return false;
      } else if (!writer.addValue(row.view, start, end, isPair)) {
        const value = row.valueBetween(start, end);
        // An array of errors is laid out below the line.
        if (Array.isArray(value) && value[0]?.stack !== undefined) return false;
        writer.addText(isPair ? valueText(value) : jsonOf(value));
      }
    }
    return true;
  }

  private writeObject(row: JsonRow, start: number, { reader, prefix }: Nested, depth: number): boolean {
    if (reader.read(row.view, start) < 0) return false;
    const { shape } = reader;
    if (shape.note === undefined) shape.note = this.planFor(shape.keys(), prefix);
    if (!this.writeMembers(row, reader, shape.note, prefix, depth)) return false;
    if (!this.flattens) this.writer.addLabel(END_OF_OBJECT);
    return true;
  }

  private nestedAt(prefix: string): Nested | undefined {
    const { nested } = this;
    if (!nested.has(prefix) && nested.size < MOST_PATHS)
      nested.set(prefix, { reader: new ObjectReader(MOST_SHAPES), prefix });
    return nested.get(prefix);
  }
}
