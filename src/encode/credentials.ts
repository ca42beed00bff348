// Which headers and query parameters hold credentials, and how they are censored.

import type { Fields } from '../core/record/info';

export const REDACTED = '[REDACTED]';

/** Whether the value under a header's or a query parameter's name is to be censored. */
export type NameTest = (name: string) => boolean;

const CREDENTIAL_ENDING =
  /(?:authorization|cookie|token|secret|passw(?:or)?d|(?:api|access)key|signature|credential|session(?:[-_]?id)?|assertion)]?$/i;
const CREDENTIAL_WORD = /(?:^|[-_.[])(?:auth|key|sig|pwd|pass|jwt|sid|otp)]?$|^code$/i;

/**
 * The names that any `json({ credentials })` has added, in lower case. They apply to the whole process, because a
 * request may be summarized where that format's options are not known: in the log call, by `splat`, or by a transport.
 */
const addedNames = new Set<string>();

export const isCredentialName: NameTest = (name) =>
  CREDENTIAL_ENDING.test(name) || CREDENTIAL_WORD.test(name) || addedNames.has(name.toLowerCase());

/** Adds the names in `censor` for every format, and returns a test that lets those in `show` through. */
export function changeCredentialNames(censor: readonly string[] = [], show: readonly string[] = []): NameTest {
  for (const name of censor) addedNames.add(name.toLowerCase());
  const shown = new Set(show.map((name) => name.toLowerCase()));
  return (name) => !shown.has(name.toLowerCase()) && isCredentialName(name);
}

/** A user name without a password is often a token, and is censored in its place. */
const USER_INFO = /\/\/([^\s/:?#]*:(?!@))?[^\s/?#]+@/g;
const PARAMETER = /[?&#][^\s&#]+/g;
/** A parameter's value may be another URL, percent-encoded or not, so one parameter can hold several names. */
const PARAMETER_NAME = /(?:[?&#;]|%3F|%26)([^=?;]{1,100}?)(?:=|%3D)/gi;

function censorParameter(parameter: string, isCredential: NameTest): string {
  for (const { 0: prefix, 1: name, index } of parameter.matchAll(PARAMETER_NAME)) {
    const decoded = name.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    if (isCredential(decoded)) return parameter.slice(0, index + prefix.length) + REDACTED;
  }
  return parameter;
}

/** Censors the password and the credentials in the query of every URL in a text. */
export function censorUrls(text: string, isCredential: NameTest = isCredentialName): string {
  if (!/[?&#@]/.test(text)) return text;
  return text
    .replace(USER_INFO, `//$1${REDACTED}@`)
    .replace(PARAMETER, (parameter) => censorParameter(parameter, isCredential));
}

/** Names and values as an object. The values of a name that comes several times are put in an array. */
export function fieldsOfPairs(pairs: Iterable<[string, unknown]>): Fields {
  const lists = new Map<string, unknown[]>();
  for (const [name, value] of pairs) {
    if (!lists.get(name)?.push(value)) lists.set(name, [value]);
  }
  return Object.fromEntries([...lists].map(([name, list]) => [name, list.length > 1 ? list : list[0]]));
}

/** A censored copy of headers or query parameters, which may be an object or a collection of pairs. */
export function censorPairs(source: object, isCredential: NameTest): Fields {
  const fields = Symbol.iterator in source ? fieldsOfPairs(source as Iterable<[string, unknown]>) : source;
  // Headers such as `referer` and `location` hold URLs.
  const censor = (value: unknown): unknown =>
    typeof value === 'string' ? censorUrls(value, isCredential) : Array.isArray(value) ? value.map(censor) : value;
  return Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [name, isCredential(name) ? REDACTED : censor(value)]),
  );
}
