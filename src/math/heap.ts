/** A binary heap, with the item of the least key on top. */
export class Heap<T> {
  private readonly items: T[] = [];

  constructor(private readonly keyOf: (item: T) => number) {}

  get top(): T | undefined {
    return this.items[0];
  }

  push(item: T): void {
    const { items, keyOf } = this;
    let at = items.length;
    for (; at > 0 && keyOf(items[(at - 1) >> 1]) > keyOf(item); at = (at - 1) >> 1) items[at] = items[(at - 1) >> 1];
    items[at] = item;
  }

  /** It must not be empty. */
  pop(): T {
    const { items, keyOf } = this;
    const [top, last] = [items[0], items[items.length - 1]];
    items.pop();
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (child + 1 < items.length && keyOf(items[child + 1]) < keyOf(items[child])) child++;
      if (keyOf(items[child]) >= keyOf(last)) break;
      items[at] = items[child];
    }
    if (items.length > 0) items[at] = last;
    return top;
  }
}
