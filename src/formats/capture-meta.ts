import type { Info } from '../core/record/info';
import { type Origin, originOf, origins, replaceArguments } from '../core/record/origin';
import { countTokens } from '../core/record/tokens';
import { textOf } from '../encode/text';
import { assignFields } from '../util/copy';
import { readSafely } from '../util/errors';
import { OptionReader } from '../util/options';
import { BaseFormat, factoryOf } from './format';
import { fieldsOf, isMergedFrom } from './merged';

/** The options of `format.captureMeta()`. */
export interface CaptureMetaOptions {
  /** The field that takes the arguments. Default `'meta'`. */
  key?: string;
}

/** Removes the fields that the logger or `splat` merged in from one argument, and restores those they replaced. */
function unmerge(info: Info, extra: unknown, { inherited = {}, template, filled, rewrite }: Origin): void {
  const fields = fieldsOf(extra);
  for (const key of [...Object.keys(fields), 'stack', 'cause']) {
    if (key === 'message' || !isMergedFrom(fields, info, key)) continue;
    if (key !== 'level') delete info[key];
    if (!Object.hasOwn(inherited, key)) continue;
    const displaced = { [key]: inherited[key] };
    assignFields(info, rewrite && key !== 'level' ? rewrite(displaced) : displaced);
  }
  const addition = readSafely(fields, 'message');
  if (!addition || typeof info.message !== 'string' || info.message === (filled ?? template)) return;
  const suffix = ` ${textOf(addition)}`;
  const at = info.message.lastIndexOf(suffix);
  if (at >= 0) info.message = info.message.slice(0, at) + info.message.slice(at + suffix.length);
}

export class CaptureMeta extends BaseFormat<CaptureMetaOptions> {
  private readonly key = new OptionReader('format.captureMeta', this.options).string('key') ?? 'meta';

  constructor(options?: CaptureMetaOptions) {
    super(options);
    origins.areWanted = true;
  }

  transform(info: Info): Info {
    const origin = originOf(info);
    const used = countTokens(origin.template);
    const extras = origin.values.slice(used);
    if (extras.length === 0) return info;
    for (const extra of extras.toReversed()) unmerge(info, extra, origin);
    info[this.key] = extras.length === 1 ? extras[0] : extras;
    // So that a later `splat` does not merge them again.
    replaceArguments(info, origin.values.slice(0, used), {
      capturedAt: extras.length === 1 ? [this.key] : [this.key, '*'],
    });
    return info;
  }
}

/** Puts the arguments that no `%` token used under one key, and nowhere else. */
export const captureMeta = /* @__PURE__ */ factoryOf(CaptureMeta);
