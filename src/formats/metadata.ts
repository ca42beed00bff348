import type { Fields, Info } from '../core/record/info';
import { setField } from '../util/copy';
import { OptionReader } from '../util/options';
import { BaseFormat, factoryOf, onlyObject } from './format';

export interface MetadataOptions {
  /** Default `'metadata'`. */
  key?: string;
  /** The fields that stay. Default `level` and `message`. */
  fillExcept?: string[];
  /** The fields that move, if `fillExcept` is not given. */
  fillWith?: string[];
}

function take(info: Info, keys: string[]): Fields {
  const taken: Fields = {};
  for (const key of keys) {
    setField(taken, key, info[key]);
    delete info[key];
  }
  return taken;
}

export class Metadata extends BaseFormat<MetadataOptions> {
  constructor(options?: MetadataOptions) {
    super(onlyObject(options));
    const read = new OptionReader('format.metadata', this.options);
    read.strings('fillExcept');
    read.strings('fillWith');
  }

  transform(info: Info, { key, fillExcept, fillWith }: MetadataOptions = this.options): Info {
    const staying = fillExcept ?? (fillWith ? [] : ['level', 'message']);
    if (staying.length > 0) {
      const kept = take(info, staying);
      return Object.assign(info, kept, { [key || 'metadata']: take(info, Object.keys(info)) });
    }
    if (fillWith) info[key || 'metadata'] = take(info, fillWith);
    return info;
  }
}

/** Moves fields under one key. */
export const metadata = factoryOf(Metadata);
