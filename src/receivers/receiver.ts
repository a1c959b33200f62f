import type { ComplexList } from '../math/complex.js';
import type { Reading, ReadingKind } from '../model/reading.js';

export interface ReadingRequest {
  /** Never used twice. */
  id: string;
  /** What Alice must send during a power reading, in sqrt(W). Flat over a band, as the readings are. */
  beamformer?: ComplexList;
}

export interface Receiver {
  /** For messages and logs: holds no credentials. */
  readonly label: string;
  readonly reading: ReadingKind;
  /**
   * Called once the surfaces have settled, one request at a time. Rejects at the receiver's deadline,
   * and a reading that arrives later is never given as the answer to another request.
   */
  read(request: ReadingRequest, signal?: AbortSignal): Promise<Reading>;
  close(): Promise<void>;
}
