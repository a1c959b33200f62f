import { pathToFileURL } from 'node:url';
import { IrsdError, messageOf } from './errors.js';

/** Runs a user's code. Its own failures name the file; ours, met through a callback, pass unchanged. */
export async function blamingModule<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof IrsdError) throw cause;
    throw new IrsdError('bad-input', `${path}: ${messageOf(cause)}`, { cause });
  }
}

/** Calls the module's default export, which must give an object with the method named. */
export function createFromModule<T>(path: string, method: keyof T & string, setup: object): Promise<T> {
  return blamingModule(path, async () => {
    const { default: factory } = (await import(pathToFileURL(path).href)) as { default?: (setup: object) => unknown };
    const made = (typeof factory === 'function' ? await factory(setup) : undefined) as Partial<T> | undefined;
    if (typeof made?.[method] === 'function') return made as T;
    throw new IrsdError(
      'bad-input',
      `${path}: expected a default export that is a function, and returns { ${method} }`,
    );
  });
}
