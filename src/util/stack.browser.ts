// What `format.caller` needs of stack.ts.
interface Frame {
  text: string;
  file: string;
  line: string;
}

export function parseStack(stack: string): Frame[] {
  return [...stack.matchAll(/^.*?([^\s(@]+):(\d+):\d+\)?$/gm)].map(([text, file, line]) => ({ text, file, line }));
}

export function markEntry<Entry extends object>(name: string, entry: Entry): Entry {
  return Object.defineProperty(entry, 'name', { value: `millrace:${name}` });
}

export function isEntry(frame: Frame): boolean {
  return /[ .]millrace:/.test(frame.text);
}
