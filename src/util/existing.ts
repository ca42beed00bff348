/** Its constructor returns its argument, so a subclass adds its private fields to that object. */
export class Existing {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: see above
    return target;
  }
}
