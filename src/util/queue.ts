/** First in, first out, in constant time. Its owner sets the bound. */
export class Queue<Item> {
  private items: Array<Item | undefined> = [];
  private head = 0;

  get length(): number {
    return this.items.length - this.head;
  }

  get first(): Item | undefined {
    return this.items[this.head];
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (let i = this.head; i < this.items.length; i++) yield this.items[i]!;
  }

  push(item: Item): void {
    this.items.push(item);
  }

  shift(): Item | undefined {
    const item = this.items[this.head];
    if (item === undefined) return undefined;
    this.items[this.head++] = undefined;
    if (this.head >= 64 && this.head * 2 >= this.items.length) {
      this.items = this.items.slice(this.head);
      this.head = 0;
    }
    return item;
  }
}
