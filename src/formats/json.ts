import { type Info, MESSAGE } from '../core/record/info';
import { type JsonOptions, type JsonSettings, jsonSettings } from '../encode/settings';
import { stringify } from '../encode/stringify';
import { BaseFormat, factoryOf, onlyObject } from './format';

export class Json extends BaseFormat<JsonOptions> {
  /** @internal */
  readonly settings: JsonSettings = jsonSettings(this.options);

  constructor(options?: JsonOptions) {
    super(onlyObject(options));
  }

  transform(info: Info, options: JsonOptions = this.options): Info {
    info[MESSAGE] = stringify(info, options === this.options ? this.settings : jsonSettings(options));
    return info;
  }
}

/** The record as one line of JSON with sorted keys. */
export const json = /* @__PURE__ */ factoryOf(Json);
