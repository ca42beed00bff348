import type { Colors } from '../core/record/levels';
import { Colorizer } from '../formats/colorize';

/** Null if there is no logform, or this is a bundle. */
let real: { load: NodeJS.Require; path: string } | null | undefined;

function findLogform(): typeof real {
  try {
    const { createRequire }: typeof import('node:module') = require('node:module');
    const load = createRequire(__filename);
    return { load, path: load.resolve('logform/colorize') };
  } catch {
    return null;
  }
}

/**
 * The real logform has a colour registry of its own, which winston fills, and without which its `colorize` throws.
 * If the application has loaded that format, this fills it. Loading it unasked would take longer than all of millrace.
 */
export function shareColors(): void {
  if (real === undefined) real = findLogform();
  if (real?.load.cache?.[real.path]) real.load(real.path).Colorizer?.addColors(Colorizer.allColors);
}

/** Sets the colours of levels, from `{ audit: 'bold blue' }` or from a preset with `colors`. */
export function addColors<Given extends Colors | { colors: Colors }>(colors: Given): Given {
  const inner = colors.colors;
  Colorizer.addColors((typeof inner === 'object' && !Array.isArray(inner) ? inner : colors) as Colors);
  shareColors();
  return colors;
}
