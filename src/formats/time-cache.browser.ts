import { clock } from '../util/clock';
import type { TimeText } from './time-cache';

/** A page logs too little for a cache to be worth its code. */
export class TimeCache {
  constructor(private readonly textAt: TimeText) {}

  now(): string {
    return this.textAt(clock.now());
  }
}
