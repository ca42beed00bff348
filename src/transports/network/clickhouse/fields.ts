// A record's fields as SQL expressions over the columns that rows.ts fills.
import { DURATION_PART, NANOSECONDS } from '../../../query/filter/durations';
import { floatLiteral, stringLiteral } from './sql';

export interface FieldSql {
  /** The JSON type, or '' if the field is missing. */
  type: string;
  /** Whether the field is there and not null. */
  hasValue: string;
  text: string;
  /** The text in lower case. */
  lowerText: string;
  /** NaN if the field holds no number, but 0 if it is missing. */
  number: string;
}

/** The lower case of a text is stored only where SQL's `lower` would not give it. */
export const lowerCaseOf = (text: string, stored: string): string => `if(empty(${stored}), lower(${text}), ${stored})`;

export function fieldAt(path: string): FieldSql {
  // For a missing field the index is 0, at which an array gives '' or 0.
  const at = (column: string): string => `${column}[indexOf(paths, ${stringLiteral(path)})]`;
  return {
    type: at('types'),
    hasValue: `${at('types')} NOT IN ('', 'null')`,
    text: at('texts'),
    lowerText: lowerCaseOf(at('texts'), at('texts_lower')),
    number: at('numbers'),
  };
}

/** A field where it is read as text. For `level` that is the level's name. */
export function textAt(path: string): Omit<FieldSql, 'number'> {
  if (path !== 'level') return fieldAt(path);
  return { type: `if(empty(level), '', 'string')`, hasValue: 'notEmpty(level)', text: 'level', lowerText: 'level' };
}

/** Rounds as `Math.round` does. SQL's `round` takes a half to the even neighbour. */
export const toMilliseconds = (nanoseconds: string): string => `floor(${nanoseconds} + 0.5) / 1e6`;

/** `parseDuration` in SQL: the milliseconds in text such as `1m30s`, or NaN. */
export function durationIn(text: string): string {
  const part = DURATION_PART.source.replace(/\((?!\?)/g, '(?:');
  const parts = `extractAll(extract(${text}, ${stringLiteral(`^((?:${part} ?){1,8})$`)}), ${stringLiteral(`(${part})`)})`;
  const units = `[${Object.keys(NANOSECONDS).map(stringLiteral).join(', ')}]`;
  const sizes = `[${Object.values(NANOSECONDS).map(floatLiteral).join(', ')}]`;
  const count = `toFloat64OrZero(extract(part, '^([0-9.]+)'))`;
  const unit = `transform(extract(part, '([^0-9. ]+)$'), ${units}, ${sizes}, 0e0)`;
  return `if(empty(${parts}), nan, ${toMilliseconds(`arraySum(part -> ${count} * ${unit}, ${parts})`)})`;
}

/** The field's number if that is finite, or else its text as a duration. NaN if it has neither. */
export function quantityAt(path: string): string {
  const { hasValue, number, text } = fieldAt(path);
  return `if((${hasValue}) AND isFinite(${number}), ${number}, ${durationIn(text)})`;
}
