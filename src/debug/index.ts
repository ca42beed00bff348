// `millrace/debug`: the module is the factory.
import * as factory from './factory';

const debug = factory.debug;

declare namespace debug {
  type Debugger = factory.Debugger;
  type Destination = factory.Destination;
  type Options = factory.DebugOptions;
}

// Node finds the names for `import { ... }` by reading a module's text.
exports.to = undefined;

export = debug;
