// What may be typed next in a condition.
import { wordOf } from '../conditions';
import type { FieldStats } from '../protocol';

const MOST_SUGGESTIONS = 8;
const LAST_WORD = /[^\s()~=!<>"',&|]*$/;
const BEFORE_FIELD = /(?:^|[\s)](?:and|or)\s|&&|\|\|)(?:\s|\(|!|not\b|exists\s*\()*$/i;
const BEFORE_VALUE = /("[^"]*"|[^\s()~=!<>"]+)\s*(?:[=!<>~]+|\s(?:not\s+)?in\s*\((?:[^()]*,)?)\s*$/i;

export interface Suggestion {
  text: string;
  /** An example of a field's values. */
  hint: string;
}

export interface Completion {
  /** Where the word that a suggestion replaces begins. It ends at the caret. */
  start: number;
  suggestions: Suggestion[];
}

export type KnownFields = Map<string, Pick<FieldStats, 'values'>>;

function candidatesAfter(before: string, fields: KnownFields): Suggestion[] {
  const path = BEFORE_VALUE.exec(before)?.[1].replace(/^"|"$/g, '');
  if (path !== undefined) return fields.get(path)?.values.map(({ literal }) => ({ text: literal, hint: '' })) ?? [];
  if (!BEFORE_FIELD.test(before)) return [];
  return [...fields].map(([name, { values }]) => ({ text: wordOf(name), hint: values[0]?.text ?? '' }));
}

/** `typed` is the text before the caret. */
export function complete(typed: string, fields: KnownFields): Completion {
  const isInQuotes = typed.split('"').length % 2 === 0;
  const start = isInQuotes ? typed.lastIndexOf('"') : typed.search(LAST_WORD);
  const word = typed.slice(start);
  const part = word.replace(/^"/, '').toLowerCase();
  const placeIn = ({ text }: Suggestion): number => text.replace(/^"/, '').toLowerCase().indexOf(part);
  const fitting = candidatesAfter(typed.slice(0, start), fields).filter((each) => placeIn(each) >= 0);
  if (fitting.length === 1 && fitting[0].text === word) return { start, suggestions: [] };
  fitting.sort((a, b) => Math.sign(placeIn(a)) - Math.sign(placeIn(b)) || a.text.localeCompare(b.text));
  return { start, suggestions: fitting.slice(0, MOST_SUGGESTIONS) };
}
