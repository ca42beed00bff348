import { type Levels, rankOf } from '../../core/record/levels';
import { nearestLevel } from '../../core/record/severity';

/** pino's levels, least severe first. Unlike a rank, a higher value is more severe. */
export const VALUES = Object.freeze({ trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60 });

export type PinoLevel = keyof typeof VALUES;

export const NAMES = Object.keys(VALUES) as PinoLevel[];

/** What pino has as `logger.levels`. Fastify and pino-http check level names against it. */
export interface LevelMapping {
  values: Record<string, number>;
  labels: Record<number, string>;
}

export const LEVEL_MAPPING: LevelMapping = {
  values: Object.assign(Object.create({ silent: Infinity }), VALUES),
  labels: Object.fromEntries(NAMES.map((name) => [VALUES[name], name])),
};

/** The least severe of pino's levels that a logger set to `level` writes. */
export function pinoLevelOf(levels: Levels, level: string): PinoLevel | 'silent' {
  const limit = rankOf(levels, level) ?? -Infinity;
  if (Object.hasOwn(VALUES, level)) return level as PinoLevel;
  return NAMES.find((name) => levels[nearestLevel(levels, name)] <= limit) ?? 'silent';
}
