// All that global.ts needs of base.ts. A browser's logger does not build on LoggerBase.
export const TAKE_BACKLOG: unique symbol = Symbol.for('millrace.takeBacklog');
export const ADOPT_BACKLOG: unique symbol = Symbol.for('millrace.adoptBacklog');
