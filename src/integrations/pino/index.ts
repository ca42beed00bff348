export type { LevelMapping } from './levels';
export type { Serializers } from './serializers';
export { asPino, type PinoLogMethod, type PinoOptions, type PinoView } from './view';
