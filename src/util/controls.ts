/** C0 and C1 controls, line and paragraph separators, and the codes that reorder text on a screen. */
const CONTROLS = /[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/;
const ALL_CONTROLS = new RegExp(CONTROLS, 'g');
/** `replace` holds all of its matches at once, so it gets a long text in pieces. */
const PIECES = /.{1,8192}/gs;
const SHORT_FORMS: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

const escapeOne = (character: string): string =>
  SHORT_FORMS[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

export const hasControls = (text: string): boolean => CONTROLS.test(text);

/** Text that can neither break a line nor steer a terminal. The escapes are JSON's. */
export function escapeControls(text: string): string {
  return hasControls(text) ? text.replace(PIECES, (piece) => piece.replace(ALL_CONTROLS, escapeOne)) : text;
}
