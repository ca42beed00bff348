import { hashText } from '../util/hash';

const HUES = 24;
const LIGHTEST_DEPTH = 3;

/**
 * Red, green and blue from 0 to 5, as in a terminal's colour cube. The first part of the name picks the hue, the rest
 * shifts it a little, and each `:` makes it lighter.
 */
export function colorOf(namespace: string): number[] {
  const [root, ...below] = namespace.split(':');
  const hue = hashText(root) + (hashText(namespace) % 5);
  const depth = Math.min(below.length, LIGHTEST_DEPTH);
  return [0, 16, 8].map((offset) => {
    const strength = Math.min(4, Math.max(0, Math.abs(((hue + offset) % HUES) - 12) - 4));
    return Math.min(5, strength + depth);
  });
}
