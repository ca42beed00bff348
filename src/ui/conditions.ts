// Writes conditions in the language of `--where`.
import { parseWhere } from '../query/filter/where-parser';

const PLAIN_WORD = /^[A-Za-z_/@$][\w./@$:-]*$/;
const RESERVED = /^(?:and|or|not|in|matches|exists|true|false|null)$/i;
const ESCAPES: Record<string, string> = { '\n': 'n', '\r': 'r', '\t': 't' };

/** A field's name or a text value, in quotes if it needs them. */
export function wordOf(text: string): string {
  if (PLAIN_WORD.test(text) && !RESERVED.test(text)) return text;
  return `"${text.replace(/["\\\n\r\t]/g, (character) => `\\${ESCAPES[character] ?? character}`)}"`;
}

/** What a field with this value is equal to. */
export function literalOf(value: unknown): string {
  if (typeof value === 'string') return wordOf(value);
  return typeof value === 'object' && value !== null ? wordOf(JSON.stringify(value)) : String(value);
}

/** Whether `and` would bind to only a part of it. */
function needsParentheses(condition: string): boolean {
  const outline = condition.replace(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/gs, '""');
  let depth = 0;
  for (const [token] of outline.matchAll(/[()]|\|\||\bor\b/gi)) {
    if (token === '(' || token === ')') depth += token === '(' ? 1 : -1;
    else if (depth === 0) return true;
  }
  return false;
}

/** True where all of them are. Empty ones are left out. */
export function allConditions(conditions: string[]): string {
  const given = [...new Set(conditions.map((condition) => condition.trim()).filter(Boolean))];
  return given.map((each) => (given.length > 1 && needsParentheses(each) ? `(${each})` : each)).join(' and ');
}

/** Leaves out these levels. '' stands for records without one. */
export function withoutLevels(levels: string[]): string {
  const names = levels.filter((level) => level !== '').map(wordOf);
  const notNamed = names.length === 1 ? `level != ${names[0]}` : `level not in (${names.join(', ')})`;
  // `level != null` would keep a record whose level field holds no name, such as "" or 100.
  return allConditions([names.length > 0 ? notNamed : '', levels.includes('') ? 'level matches "."' : '']);
}

export interface Mistake {
  problem: string;
  /** Counted from 1. */
  column: number;
}

export function mistakeIn(condition: string): Mistake | undefined {
  try {
    if (condition.trim()) parseWhere(condition);
    return undefined;
  } catch (error) {
    const { message, column = 1 } = error as Error & { column?: number };
    return { problem: message.split('\n')[0].replace(/^where: | at column \d+$/g, ''), column };
  }
}
