import { accessSync, constants, existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { IrsdError, messageOf } from '../core/errors.js';
import { validate } from '../core/validate.js';
import { parseJson } from '../formats/json.js';
import { readJsonLines } from '../formats/json-lines.js';
import { blobPath, removalSchema, RUN_ID, segmentIndices, segmentPath } from './folder.js';
import { RUN_FORMAT, runEventSchema, stampSchema, type RunEvent, type RunRecord } from './records.js';

export type EventType = RunEvent['type'];
export type RecordOf<Type extends EventType> = Extract<RunRecord, { type: Type }>;

const SCHEMAS = new Map(
  runEventSchema.options.map((schema) => [schema.shape.type.value, stampSchema.extend(schema.shape)]),
);
export const EVENT_TYPES = [...SCHEMAS.keys()];

function isAnotherUsers(folder: string): boolean {
  try {
    accessSync(segmentPath(folder, 0), constants.R_OK);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES' && RUN_ID.test(basename(folder));
  }
}

export const isRunFolder = (folder: string): boolean => existsSync(segmentPath(folder, 0)) || isAnotherUsers(folder);

/** From a run's folder, or any file in it. */
export function runFolder(path: string): string {
  const folder = statSync(path, { throwIfNoEntry: false })?.isFile() ? dirname(path) : path;
  if (isAnotherUsers(folder)) {
    throw new IrsdError('bad-input', `${path}: only the user who ran it may read it, since it may hold hopping draws`);
  }
  if (isRunFolder(folder)) return folder;
  throw new IrsdError(
    'bad-input',
    `${path}: expected a run's folder, which holds events.ndjson. "irsd list" shows the runs`,
  );
}

export function segmentsOf(folder: string): string[] {
  return segmentIndices(folder).map((index) => segmentPath(folder, index));
}

function readBlob(folder: string, hash: unknown, place: string): unknown {
  try {
    if (typeof hash !== 'string' || !/^[0-9a-f]+$/.test(hash)) throw new Error('its name is not a hash');
    return parseJson(readFileSync(blobPath(folder, hash)), `blob ${hash}`);
  } catch (error) {
    const advice = "Copy a run's whole folder, blobs included";
    throw new IrsdError(
      'bad-input',
      `${place}: cannot read an array that is stored apart: ${messageOf(error)}. ${advice}`,
    );
  }
}

function checkPlace({ seq, type, format }: Record<string, unknown>, expectedSeq: number, place: string): void {
  const refuse = (cause: string): never => {
    throw new IrsdError('bad-input', `${place}: ${cause}`);
  };
  if (seq !== expectedSeq)
    refuse(`found seq ${JSON.stringify(seq)}, expected ${expectedSeq}: events are missing or out of order`);
  if (seq === 0 && (type !== 'start' || format !== RUN_FORMAT)) {
    refuse(`found format ${String(format)}, expected a start event of ${RUN_FORMAT}. A newer log needs a newer irsd`);
  }
}

/**
 * Streams the events of the given types, whole and checked, across all of a run's files.
 * A line that a crash cut short ends the stream, and types added by later releases are passed over,
 * as are the events that retention has removed.
 */
export async function* readRun<Type extends EventType = EventType>(
  path: string,
  types: readonly Type[] = EVENT_TYPES as Type[],
): AsyncGenerator<RecordOf<Type>> {
  const folder = runFolder(path);
  let seq = 0;
  let nextSegment = 0;
  for (const index of segmentIndices(folder)) {
    // A crash may have left a file that retention was about to remove.
    if (index < nextSegment) continue;
    const segment = segmentPath(folder, index);
    for await (const lines of readJsonLines(segment)) {
      for (const { value, line } of lines) {
        if (value.type === 'removed' && value.seq === seq && seq > 0) {
          const removal = validate(removalSchema, value, `${segment}: line ${line}`);
          [seq, nextSegment] = [removal.through + 1, removal.nextSegment];
          continue;
        }
        const wanted = types.includes(value.type as Type);
        if (!wanted && seq > 0 && value.seq === seq) {
          seq++;
          continue;
        }
        const place = `${segment}: line ${line}`;
        checkPlace(value, seq++, place);
        const schema = wanted && SCHEMAS.get(value.type as Type);
        if (!schema) continue;
        for (const [key, field] of Object.entries(value)) {
          if (typeof field === 'object' && field && '$blob' in field) value[key] = readBlob(folder, field.$blob, place);
        }
        yield validate(schema, value, place) as RecordOf<Type>;
      }
    }
  }
}
