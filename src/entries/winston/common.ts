// winston's helpers for members that went with its version 2. Each kind of warning is a function that throws.
import library = require('../library');

type Kind = 'deprecated' | 'useFormat';

const refusal = (name: string) => (): never => {
  throw library.removedInWinston3(name);
};

export const warn = {
  deprecated: refusal,
  useFormat: refusal,
  forFunctions(target: object, _kind: Kind, names: string[]): void {
    for (const name of names) Reflect.set(target, name, refusal(name));
  },
  forProperties(target: object, _kind: Kind, names: string[]): void {
    for (const name of names) Object.defineProperty(target, name, { get: refusal(name), set: refusal(name) });
  },
};
