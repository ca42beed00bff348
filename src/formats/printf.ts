import { type Info, MESSAGE } from '../core/record/info';
import { stringify } from '../encode/stringify';
import { warnOfOption } from '../util/winston-options';
import { BaseFormat, factoryOf } from './format';

export class Printf extends BaseFormat {
  constructor(readonly template: (info: Info) => string) {
    super();
    if (typeof template === 'function') return;
    warnOfOption('format.printf', 'its argument', template, 'a function', 'JSON');
    this.template = (info) => stringify(info);
  }

  transform(info: Info): Info {
    info[MESSAGE] = this.template(info);
    return info;
  }
}

/** The line that a function makes of the record. */
export const printf = /* @__PURE__ */ Object.assign(/* @__PURE__ */ factoryOf(Printf), { Printf });
