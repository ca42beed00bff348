// spool.json marks a folder as a spool, and gives its format version and the encoding of its records.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { remove, unlessGone } from '../../file/disk';

/** The layout that docs/shipping.md describes. A release that changes it raises this, and still reads version 1. */
const VERSION = 1;
const MARK = 'spool.json';

function parseMark(text: string): { version?: unknown; encoding?: unknown } {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

/** Makes `folder` a spool, or checks that it is one that this release and this transport can read. */
export function markSpool(folder: string, encoding: string, writer: string): void {
  const path = join(folder, MARK);
  const text = unlessGone(() => readFileSync(path, 'utf8'));
  // A power cut can leave a new file empty.
  if (!text) {
    const draft = `${path}.${writer}`;
    mkdirSync(folder, { recursive: true });
    try {
      writeFileSync(draft, `${JSON.stringify({ version: VERSION, encoding })}\n`);
      renameSync(draft, path);
    } finally {
      remove(draft);
    }
    return;
  }
  const mark = parseMark(text);
  if (mark.version !== VERSION) {
    const found = mark.version === undefined ? `an unreadable ${MARK}` : `version ${JSON.stringify(mark.version)}`;
    throw new Error(`The spool ${folder} has ${found}, and this release of millrace reads version ${VERSION}`);
  }
  if (mark.encoding !== encoding) {
    const found = JSON.stringify(mark.encoding);
    throw new Error(
      `The spool ${folder} holds ${found} records, not "${encoding}": give each transport its own folder`,
    );
  }
}
