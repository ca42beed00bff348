import { type Fields, type Info, MESSAGE } from '../core/record/info';
import { stringify } from '../encode/stringify';
import { escapeControls } from '../util/controls';
import { defineFormat } from './format';

const BARE = /^[^\s"=\\\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+$/;
const LOOKS_TYPED = /^(?:true|false|null|-?\d[\d.]*(?:e[+-]\d+)?)$/;
const FIRST_KEYS = ['timestamp', 'level', 'message'];

/** A record as `format.json()` would write it: Errors and Maps spelled out, cycles cut, limits kept. */
export const plainFields = (info: Info): Fields => Object(JSON.parse(stringify(info)));

/** Quoted if it would otherwise break the line, or be read back as something other than text. */
export function quoteIfNeeded(text: string): string {
  return BARE.test(text) && !LOOKS_TYPED.test(text) ? text : escapeControls(JSON.stringify(text));
}

/** The pairs for one field, each with a space before it. */
function pairs(key: string, value: unknown): string {
  if (value === undefined) return '';
  if (typeof value === 'object' && value !== null) {
    const names = Array.isArray(value) ? [] : Object.keys(value);
    if (names.length === 0) return pairs(key, JSON.stringify(value));
    return names.reduce((text, name) => text + pairs(`${key}.${name}`, (value as Fields)[name]), '');
  }
  // logfmt has no way to quote a key.
  const name = BARE.test(key) ? key : [...(key || '_')].map((letter) => (BARE.test(letter) ? letter : '_')).join('');
  return ` ${name}=${typeof value === 'string' ? quoteIfNeeded(value) : value}`;
}

/** One line of `key=value` pairs: time, level and message, then the rest by name. Nested keys are joined by dots. */
export const logfmt = /* @__PURE__ */ defineFormat((info) => {
  const fields = plainFields(info);
  let line = '';
  for (const key of FIRST_KEYS) line += pairs(key, fields[key]);
  for (const key of Object.keys(fields)) if (!FIRST_KEYS.includes(key)) line += pairs(key, fields[key]);
  info[MESSAGE] = line.slice(1);
  return info;
});
