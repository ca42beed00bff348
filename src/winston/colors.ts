import { createRequire } from 'node:module';
import { Colorizer } from '../formats/colorize';
import type { Colors } from '../record/levels';

type RealColorize = { Colorizer: { addColors(colors: Colors): unknown } };

/**
 * The real logform has a colour registry of its own, which winston fills, and its `colorize` throws without it.
 * So if the application has one, it is told the colours too.
 */
function shareColors(): void {
  try {
    const real: RealColorize = createRequire(__filename)('logform/colorize');
    real.Colorizer.addColors(Colorizer.allColors);
  } catch {
    // There is none, or this is a bundle.
  }
}

/** Sets the colours of levels, from `{ audit: 'bold blue' }` or from a preset with `colors`. */
export function addColors<Given extends Colors | { colors: Colors }>(colors: Given): Given {
  const inner = colors.colors;
  Colorizer.addColors((typeof inner === 'object' && !Array.isArray(inner) ? inner : colors) as Colors);
  shareColors();
  return colors;
}

shareColors();
