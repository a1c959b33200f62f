import { MAX_BINARY_BYTES } from '../limits.js';
import { mebibytes, refuse, refuseSize } from '../refusal.js';

type Inflate = (packed: Buffer, options: { maxOutputLength: number }) => Buffer;

/** Counts the bytes that one file unpacks to. */
export class UnpackBudget {
  private usedBytes = 0;

  constructor(private readonly source: string) {}

  /** Called with the size that the file states, so that a bomb is refused before any work is done. */
  reserve(bytes: number): void {
    this.usedBytes += bytes;
    if (this.usedBytes <= MAX_BINARY_BYTES) return;
    refuseSize(this.source, `data that unpacks to ${mebibytes(this.usedBytes)} or more`, mebibytes(MAX_BINARY_BYTES));
  }
}

export function refuseDamaged(place: string): never {
  return refuse(place, 'the file is truncated or damaged: its compressed data does not unpack as stated');
}

export function unpack(inflate: Inflate, packed: Buffer, statedBytes: number, place: string): Buffer {
  try {
    return inflate(packed, { maxOutputLength: Math.max(1, statedBytes) });
  } catch {
    return refuseDamaged(place);
  }
}
