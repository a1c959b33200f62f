export const MAX_ANTENNAS = 64;
/** For each surface. */
export const MAX_CELLS = 16_384;
/** A state fits in one byte. */
export const MAX_LEVELS = 256;
/** Enough for the sampled positions of a zone. */
export const MAX_EAVESDROPPERS = 4096;
export const MAX_SUBCARRIERS = 4096;
