import { z } from 'zod';
import { MAX_EAVESDROPPERS } from './limits.js';

/** `eve`, then `eve2`, `eve3` and so on. */
export type Eavesdropper = 'eve' | `eve${number}`;
export type ReceiverName = 'bob' | Eavesdropper;

/** A value for Bob and for each eavesdropper, numbered with no gaps. `receiversOf` lists the names. */
export interface ByReceiver<T> {
  bob: T;
  /** Absent where nobody listens. Released programs read it unchecked, so the type cannot say so. */
  eve: T;
  [further: `eve${number}`]: T;
}

/** Any of them may be missing. */
export interface SomeReceivers<T> {
  bob?: T;
  eve?: T;
  [further: `eve${number}`]: T;
}

/** `index` counts from 0. */
export const eavesdropperName = (index: number): Eavesdropper => (index === 0 ? 'eve' : `eve${index + 1}`);

export const isReceiverName = (name: string): name is ReceiverName => /^(bob|eve([2-9]|[1-9]\d{1,5})?)$/.test(name);

/** For messages: Bob, Eve, Eve 2. */
export const receiverTitle = (name: ReceiverName): string => (name === 'bob' ? 'Bob' : `Eve ${name.slice(3)}`.trim());

export function receiverNames(eavesdroppers: number): ReceiverName[] {
  return ['bob', ...Array.from({ length: eavesdroppers }, (_, index) => eavesdropperName(index))];
}

export function eavesdroppersOf(values: ByReceiver<unknown>): Eavesdropper[] {
  const names: Eavesdropper[] = [];
  while (eavesdropperName(names.length) in values) names.push(eavesdropperName(names.length));
  return names;
}

export const receiversOf = (values: ByReceiver<unknown>): ReceiverName[] => ['bob', ...eavesdroppersOf(values)];

export function byReceiver<T>(names: readonly ReceiverName[], make: (name: ReceiverName) => T): ByReceiver<T> {
  const values = {} as ByReceiver<T>;
  for (const name of names) values[name] = make(name);
  return values;
}

export function mapReceivers<T, U>(values: ByReceiver<T>, map: (value: T, name: ReceiverName) => U): ByReceiver<U> {
  return byReceiver(receiversOf(values), (name) => map(values[name], name));
}

/** Refuses a key that is no receiver's name, or that leaves a gap. `others` are keys with another meaning. */
export function checkReceiverNames(value: object, context: z.RefinementCtx, others: readonly string[] = []): void {
  const keys = Object.keys(value).filter((key) => key !== 'bob' && !others.includes(key));
  const expected = new Set<string>(receiverNames(Math.min(keys.length, MAX_EAVESDROPPERS)));
  const stray = keys.find((key) => !expected.has(key));
  if (stray === undefined) return;
  const message = `expected the names bob, eve, eve2, eve3 and so on, with no gaps, up to eve${MAX_EAVESDROPPERS}`;
  context.addIssue({ code: 'custom', path: [stray], message });
}

/** Bob, and any number of eavesdroppers. */
export function byReceiverSchema<T extends z.ZodType>(
  value: T,
): z.ZodType<ByReceiver<z.output<T>>, SomeReceivers<z.input<T>> & { bob: z.input<T> }> {
  const schema: z.ZodType = z
    .object({ bob: value, eve: value.optional() })
    .catchall(value)
    .superRefine((values, context) => checkReceiverNames(values, context));
  return schema as ReturnType<typeof byReceiverSchema<T>>;
}
