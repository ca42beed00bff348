import { matchesWildcard } from '../util/wildcard';

/** `setting` is patterns split by commas or spaces. One that starts with `-` excludes, wherever it stands. */
export function isSwitchedOn(setting: string, namespace: string): boolean {
  const patterns = setting.split(/[\s,]+/).filter(Boolean);
  const isExcluded = patterns.some((pattern) => pattern[0] === '-' && matchesWildcard(pattern.slice(1), namespace));
  return !isExcluded && patterns.some((pattern) => matchesWildcard(pattern, namespace));
}
