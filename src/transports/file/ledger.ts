// The names that `rotationFormat` makes follow no pattern, so a hidden file lists them: one JSON string a line.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { hiddenPath } from './claims';
import { unlessGone } from './disk';
import type { FileSettings } from './settings';

/** Oldest first. */
export function readLedger(settings: FileSettings): string[] {
  const text = unlessGone(() => readFileSync(hiddenPath(settings, 'rotations'), 'utf8')) ?? '';
  return text.split('\n').flatMap((line) => (/^"[^/]*"$/.test(line) ? JSON.parse(line) : []));
}

export function writeLedger(settings: FileSettings, names: string[]): void {
  const path = hiddenPath(settings, 'rotations');
  writeFileSync(`${path}.new`, names.map((name) => `${JSON.stringify(name)}\n`).join(''));
  renameSync(`${path}.new`, path);
}
