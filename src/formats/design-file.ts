import { validate } from '../core/validate.js';
import { actionSchema, designSchema, type Action, type Design } from '../model/design.js';
import { readStructured } from './structured.js';
import { writeFileAtomically } from './text.js';

/** A design from a file, where only `states` and `beamformer` are sure to be. */
export type StoredDesign = Action & Partial<Design>;

const neededSchema = actionSchema.extend({ format: designSchema.shape.format.optional(), mix: designSchema.shape.mix });

export function parseDesign(json: unknown, source: string): StoredDesign {
  const needed = validate(neededSchema, json, source);
  return { ...designSchema.partial().safeParse(json).data, ...needed };
}

export async function readDesign(path: string): Promise<StoredDesign> {
  return parseDesign(await readStructured(path), path);
}

export async function writeDesign(path: string, design: StoredDesign): Promise<void> {
  await writeFileAtomically(path, `${JSON.stringify(design)}\n`);
}
