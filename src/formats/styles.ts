/** A terminal style: the codes that switch it on and off. */
type Style = readonly [open: string, close: string];

function styleTable(): Map<string, Style> {
  const styles = new Map<string, Style>();
  const define = (name: string, open: number, close: number): unknown =>
    styles.set(name, [`\x1b[${open}m`, `\x1b[${close}m`]);
  define('reset', 0, 0);
  define('bold', 1, 22);
  for (const [name, code] of Object.entries({
    dim: 2,
    italic: 3,
    underline: 4,
    inverse: 7,
    hidden: 8,
    strikethrough: 9,
  })) {
    define(name, code, code + 20);
  }
  ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'].forEach((name, i) => {
    const capital = name[0].toUpperCase() + name.slice(1);
    define(name, 30 + i, 39);
    define(`bright${capital}`, 90 + i, 39);
    define(`bg${capital}`, 40 + i, 49);
    define(`${name}BG`, 40 + i, 49);
    define(`bgBright${capital}`, 100 + i, 49);
  });
  for (const spelling of ['ray', 'rey']) {
    define(`g${spelling}`, 90, 39);
    define(`bgG${spelling}`, 100, 49);
  }
  return styles;
}

const STYLES = /* @__PURE__ */ styleTable();

/** Styles text line by line, and resumes after a nested style that ends this one. An unknown style does nothing. */
export function paint(style: string, text: string): string {
  const codes = STYLES.get(style);
  if (!codes || text === '') return text;
  const [open, close] = codes;
  const painted = open + (text.includes('\x1b') ? text.replaceAll(close, open) : text) + close;
  return text.includes('\n') ? painted.replace(/[\r\n]+/g, `${close}$&${open}`) : painted;
}

export function stripStyles(text: string): string {
  return text.replace(/\x1b\[\d+m/g, '');
}
