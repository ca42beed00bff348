/**
 * The same text, for a cache to keep. A string that was cut from a larger one keeps all of that alive, but a property
 * name never does. It is also the very string that a literal with this text is, so comparing the two is quick.
 */
export function ownText(text: string): string {
  const holder = Object.create(null);
  holder[text] = 0;
  return Object.keys(holder)[0];
}
