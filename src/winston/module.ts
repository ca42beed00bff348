import { globalLogger } from '../global/global-logger';
import { removedInWinston3 } from './tolerated-options';

const REMOVED_FUNCTIONS = ['addFilter', 'addRewriter', 'cli', 'clone', 'extend', 'setLevels'];
const REMOVED_PROPERTIES = ['emitErrs', 'levelLength', 'padLevels', 'stripColors'];

/** The object that `require` gives: the exports, and what winston has as accessors. It has no `__esModule`. */
export function winstonModule(exported: object): object {
  const module = { ...exported };
  for (const name of ['level', 'exitOnError', 'exceptions', 'rejections']) {
    Object.defineProperty(module, name, {
      get: () => Reflect.get(globalLogger(), name),
      set: (value) => Reflect.set(globalLogger(), name, value),
    });
  }
  Object.defineProperty(module, 'default', { get: () => ({ transports: globalLogger().transports }) });
  for (const name of [...REMOVED_FUNCTIONS, ...REMOVED_PROPERTIES]) {
    const refuse = (): never => {
      throw removedInWinston3(name);
    };
    Object.defineProperty(
      module,
      name,
      REMOVED_FUNCTIONS.includes(name) ? { value: refuse } : { get: refuse, set: refuse },
    );
  }
  return module;
}
