import { createHash } from 'node:crypto';
import type { Compute, Jobs } from '../control/compute/compute.js';

const REMEMBERED = 64;

function keyOf(name: string, input: object): string {
  const text = JSON.stringify(input, (key, value: unknown) => {
    if (key === 'solveMs') return undefined;
    return ArrayBuffer.isView(value)
      ? Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')
      : value;
  });
  return createHash('sha256').update(name).update(text).digest('hex');
}

/** One defender meets each attacker on the same channel. A solve is a function of its input, so it is done once. */
export function sharingSolves(compute: Compute): Compute {
  const outputs = new Map<string, unknown>();
  return async (name, input, control) => {
    if (name !== 'solve' || (input as Jobs['solve']['input']).settings.budgetMs) return compute(name, input, control);
    const key = keyOf(name, input);
    const output =
      (outputs.get(key) as Jobs[typeof name]['output'] | undefined) ?? (await compute(name, input, control));
    outputs.delete(key);
    outputs.set(key, output);
    for (const oldest of [...outputs.keys()].slice(0, -REMEMBERED)) outputs.delete(oldest);
    // A user's module may change what it is given.
    return structuredClone(output);
  };
}
