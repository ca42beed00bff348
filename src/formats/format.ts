import type { Format, Info } from '../core/record/info';
import { invalidOption } from '../util/options';

export type TransformFunction<Options = unknown> = (info: Info, options: Options) => Info | boolean;

/** A format made by millrace. */
export interface ChainableFormat extends Format {
  /** This format and then `next`: the same as `combine(this, next)`. */
  chain(next: Format): ChainableFormat;
}

/** Makes instances of one format. */
export interface FormatFactory<Options = unknown> {
  (options?: Options): ChainableFormat;
  Format: new (options?: Options) => ChainableFormat;
}

/** What every built-in format and every `format(fn)` instance extends. */
export abstract class BaseFormat<Options extends object = object> implements ChainableFormat {
  declare options: Options;

  constructor(options?: Options) {
    this.options = options ?? ({} as Options);
  }

  abstract transform(info: Info, options?: unknown): Info | boolean;

  chain(next: Format): ChainableFormat {
    return new Combined([this, next]);
  }
}

/** For logform's formats: winston ignores options that are no object, as in `timestamp('YYYY')` or `json(false)`. */
export const onlyObject = <Options>(options: Options): Options | undefined =>
  typeof options === 'object' ? options : undefined;

/** Formats that run in order until one filters the record out. */
export class Combined extends BaseFormat {
  readonly Format = Combined;

  constructor(readonly steps: readonly Format[]) {
    super();
    steps.forEach((step, index) => {
      if (typeof step?.transform !== 'function') {
        const expected = 'a format instance, such as format.json()';
        throw invalidOption('combine', `argument ${index + 1}`, step, expected);
      }
    });
  }

  transform(info: Info): Info | false {
    return runSteps(this.steps, info);
  }
}

export function runSteps(steps: readonly Format[], first: Info): Info | false {
  let info = first;
  for (let i = 0; i < steps.length; i++) {
    const step = steps[i];
    const result = step.transform(info, step.options);
    if (!result) return false;
    if (result !== true) info = result;
  }
  return info;
}

/** Turns a format class into the function that users call without `new`. */
export function factoryOf<Args extends unknown[], Instance>(
  FormatClass: new (...args: Args) => Instance,
): ((...args: Args) => Instance) & { Format: new (...args: Args) => Instance } {
  return Object.assign((...args: Args) => new FormatClass(...args), { Format: FormatClass });
}

/** Makes a format out of a function of `(info, options)`, which returns the record or something falsy to filter it. */
export function defineFormat<Options = unknown>(transform: TransformFunction<Options>): FormatFactory<Options> {
  if (typeof transform !== 'function') throw invalidOption('format', 'its argument', transform, 'a function');
  if (transform.length > 2) {
    const signature = String(transform).split('\n')[0];
    throw new TypeError(`Format functions must be synchronous taking a two arguments (info, opts), got ${signature}`);
  }
  class Custom extends BaseFormat {
    declare transform: Format['transform'];
  }
  Custom.prototype.transform = transform as Format['transform'];
  return factoryOf(Custom) as FormatFactory<Options>;
}

/** Whether a format is an instance of just this class: no subclass, and with its `transform` not replaced. */
export function isExactly<Instance>(step: Format, Class: { prototype: Instance }): step is Instance & Format {
  return Object.getPrototypeOf(step) === Class.prototype && !Object.hasOwn(step, 'transform');
}
