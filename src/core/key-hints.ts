import { z } from 'zod';
import { didYouMean } from './suggest.js';

const MAX_DEPTH = 3;
const MAX_HOMES = 3;

/** The mappings that a schema may stand for, through defaults, transforms and unions. */
function objectsOf(schema: unknown): z.ZodObject[] {
  if (schema instanceof z.ZodObject) return [schema];
  if (!(schema instanceof z.ZodType)) return [];
  const def = schema.def as { innerType?: unknown; in?: unknown; out?: unknown; options?: unknown[] };
  return [def.innerType, def.in, def.out, ...(def.options ?? [])].flatMap(objectsOf);
}

/** The paths of the mappings that know `key`, the shallowest only. */
function homesOf(key: string, root: unknown): string[][] {
  let level = [{ path: [] as string[], schema: root }];
  for (let depth = 0; depth <= MAX_DEPTH; depth++) {
    const objects = level.flatMap(({ path, schema }) => objectsOf(schema).map(({ shape }) => ({ path, shape })));
    const homes = objects.filter(({ shape }) => Object.hasOwn(shape, key)).map(({ path }) => path);
    if (homes.length > 0) return homes;
    level = objects.flatMap(({ path, shape }) =>
      Object.entries<unknown>(shape).map(([name, schema]) => ({ path: [...path, name], schema })),
    );
  }
  return [];
}

/** For an unknown key: where in `root` it belongs, what it may be a slip for, or what is `known` in its place. */
export function keyHint(key: string, known: readonly string[], root: z.ZodType): string {
  const homes = [
    ...new Set(homesOf(key, root).map((path) => (path.length > 0 ? `under ${path.join('.')}` : 'at the top level'))),
  ];
  const slip = didYouMean(key, known);
  if (homes.length === 0 || homes.length > MAX_HOMES) return slip || ` Known keys: ${known.join(', ')}`;
  return `${slip || ` Known keys: ${known.join(', ')}.`} "${key}" is a key ${homes.join(' and ')}: check the indentation.`;
}
