import { type Info, levelOf } from '../core/record/info';
import { BoundedMap } from '../util/bounded-map';
import { fieldAt } from '../util/fields';
import { OptionReader } from '../util/options';
import { BaseFormat, factoryOf } from './format';
import { readBucketOptions, TokenBucket, type TokenBucketOptions } from './token-bucket';

/** Per entry of `limits`. Beyond it, the least recently used bucket is dropped. */
const MAX_BUCKETS = 10_000;

/** The options of `format.rateLimit()`. */
export interface RateLimitOptions {
  /** By level. Levels without an entry share the bucket of `default`, or pass if there is none. */
  limits: Record<string, TokenBucketOptions>;
  /** A field. Each of its values gets a bucket of its own. */
  by?: string;
  /** Called for each record, with whether it passed. */
  onResult?: (allowed: boolean, info: Info) => void;
}

interface Allowance {
  bucket: TokenBucket;
  suppressed: number;
}

function allowances(limit: TokenBucketOptions, by: string | undefined): (info: Info) => Allowance {
  const create = (): Allowance => ({ bucket: new TokenBucket(limit), suppressed: 0 });
  if (by === undefined) {
    const only = create();
    return () => only;
  }
  const byValue = new BoundedMap<Allowance>(MAX_BUCKETS);
  return (info) => byValue.obtain(fieldAt(info, by), create);
}

export class RateLimit extends BaseFormat<RateLimitOptions> {
  private readonly byLevel = new Map<string, (info: Info) => Allowance>();

  constructor(options: RateLimitOptions) {
    super(options);
    const read = new OptionReader('format.rateLimit', this.options);
    const limits = read.check('limits', 'an object', (value) => typeof value === 'object') ?? read.missing('limits');
    read.function('onResult');
    for (const [level, limit] of Object.entries(limits)) {
      this.byLevel.set(
        level,
        allowances(readBucketOptions(`format.rateLimit limits.${level}`, limit), read.string('by')),
      );
    }
  }

  transform(info: Info): Info | false {
    const limited =
      info.exception === true ? undefined : (this.byLevel.get(levelOf(info)) ?? this.byLevel.get('default'));
    const allowance = limited?.(info);
    const allowed = allowance?.bucket.take() ?? true;
    if (allowance && !allowed) allowance.suppressed++;
    else if (allowance?.suppressed) {
      info.suppressed = allowance.suppressed;
      allowance.suppressed = 0;
    }
    this.options.onResult?.(allowed, info);
    return allowed && info;
  }
}

/** Filters out what exceeds a rate. The next record that a bucket lets pass has `suppressed: N`. */
export const rateLimit = /* @__PURE__ */ factoryOf(RateLimit);
