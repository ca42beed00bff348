// The values that a client controls. Each is checked or escaped here, so that it is safe in any format, even a
// `printf` template, and in a response header.

/** Covers UUIDs, hex, ULIDs and base64. `=` may only be padding, so that an id cannot look like `key=value`. */
const ID = /^[\w.:@+/-]{1,128}={0,2}$/;
/** W3C Trace Context. Versions after 00 may have more parts, and ff is not a version. */
const TRACEPARENT =
  /^(?:00(?=.{53}$)|(?!00|ff)[\da-f]{2})-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})(?:-|$)/;
/** The scheme, credentials and host of a full URL, which fetch and proxy requests have. */
const ORIGIN = /^[a-z][\w+.-]*:\/\/[^/?#]*/i;
const PLAIN_PATH = /^\/[!$-;=@-~]*$/;
const UNSAFE_IN_PATH = /[^!$-;=@-~]/gu;

/** The id that was offered, if it is usable, or else a random one. */
export function usableId(offered: unknown): string {
  const id = typeof offered === 'number' ? String(offered) : offered;
  return typeof id === 'string' && ID.test(id) ? id : crypto.randomUUID();
}

export function parseTraceparent(header: string): { traceId: string; spanId: string; flags: string } | undefined {
  const parts = TRACEPARENT.exec(header);
  return parts ? { traceId: parts[1], spanId: parts[2], flags: parts[3] } : undefined;
}

/** Node gives each byte of a URL as one character. Wider characters come only from code that rewrote the URL. */
function percentEncode(character: string): string {
  const code = character.codePointAt(0)!;
  const bytes = code <= 0xff ? [code] : [...new TextEncoder().encode(character)];
  return bytes.map((byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`).join('');
}

/**
 * The path of a URL, in printable ASCII with no spaces or double quotes. The query, the fragment and the origin are
 * left out, since they may hold credentials.
 */
export function pathOf(url: string): string {
  if (PLAIN_PATH.test(url)) return url;
  const end = url.search(/[?#]/);
  const path = (end < 0 ? url : url.slice(0, end)).replace(ORIGIN, '');
  return path.replace(UNSAFE_IN_PATH, percentEncode) || '/';
}
