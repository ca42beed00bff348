import type { Fields, Info } from '../core/record/info';
import { setField } from '../util/copy';
import { emptyRecord } from '../util/empty-record';
import { addHiddenFields, hasHiddenFields } from '../util/hidden-fields';
import { usableOption } from '../util/winston-options';
import { BaseFormat, factoryOf, onlyObject } from './format';
import { putField } from './rewrite';

/** The options of `format.metadata()`. */
export interface MetadataOptions {
  /** The field that the others move under. Default `'metadata'`. */
  key?: string;
  /** The fields that stay. Default `level` and `message`. */
  fillExcept?: string[];
  /** The fields that move, if `fillExcept` is not given. */
  fillWith?: string[];
}

const STAYING = ['level', 'message'];

/** The fields of those names, in that order, even those that the record lacks. */
function pick(info: Info, keys: string[]): Fields {
  const fields = emptyRecord();
  for (const key of keys) putField(fields, key, info[key]);
  return fields;
}

function omit(info: Info, keys: string[]): Fields {
  const fields = emptyRecord();
  for (const key of Object.keys(info)) if (!keys.includes(key)) putField(fields, key, info[key]);
  return fields;
}

/** A record with these fields and the symbols of `info`. It is a new object, since `delete` makes one slow to read. */
function withFields(info: Info, fields: Fields): Info {
  if (info.constructor === Object && info.toJSON === undefined) {
    for (const symbol of Object.getOwnPropertySymbols(info)) fields[symbol] = info[symbol];
    return fields as Info;
  }
  // An Error or another instance is changed in place, to keep its class and its non-enumerable fields.
  for (const key of Object.keys(info)) delete info[key];
  for (const key of Object.keys(fields)) setField(info, key, fields[key]);
  return info;
}

export class Metadata extends BaseFormat<MetadataOptions> {
  constructor(options?: MetadataOptions) {
    super(onlyObject(options));
    for (const name of ['fillExcept', 'fillWith'] as const) {
      usableOption('format.metadata', this.options, name, 'an array of strings', Array.isArray);
    }
  }

  transform(info: Info, { key, fillExcept, fillWith }: MetadataOptions = this.options): Info {
    const moving = Array.isArray(fillWith) ? fillWith : undefined;
    const staying = Array.isArray(fillExcept) ? fillExcept : moving ? [] : STAYING;
    if (staying.length === 0 && !moving) return info;
    const fields = staying.length > 0 ? pick(info, staying) : omit(info, moving!);
    const moved = staying.length > 0 ? omit(info, staying) : pick(info, moving!);
    fields[key || 'metadata'] = moved;
    if (hasHiddenFields(info)) addHiddenFields(staying.length > 0 ? moved : fields, info);
    return withFields(info, fields);
  }
}

/** Moves fields under one key. By default all but `level` and `message` go under `metadata`. */
export const metadata = /* @__PURE__ */ factoryOf(Metadata);
