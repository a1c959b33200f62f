/** Computes again only when the key is another object than the last time. */
export function rememberLast<Key, Rest extends unknown[], Value>(
  compute: (key: Key, ...rest: Rest) => Value,
): (key: Key, ...rest: Rest) => Value {
  let last: { key: Key; value: Value } | undefined;
  return (key, ...rest) => {
    if (!last || last.key !== key) {
      const entry = (last = { key, value: compute(key, ...rest) });
      // Work that failed or was interrupted is worth another try.
      if (entry.value instanceof Promise) entry.value.catch(() => last === entry && (last = undefined));
    }
    return last.value;
  };
}
