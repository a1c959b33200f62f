export const MEBIBYTE = 1024 * 1024;

export const MAX_TEXT_BYTES = 256 * MEBIBYTE;
/** The complex values that surely fit in that much JSON. */
export const MAX_JSON_GAINS = 4_500_000;
/** CSV and Touchstone files. */
export const MAX_TABLE_BYTES = 64 * MEBIBYTE;
export const MAX_LINE_CHARACTERS = MEBIBYTE;
/** YAML is for settings, and is parsed far more slowly than JSON. */
export const MAX_YAML_BYTES = MEBIBYTE;
/** Mappings and keys in one JSON text. */
export const MAX_JSON_ENTRIES = 2_000_000;
/** In one mapping. Checking a mapping takes memory for each fault in it. */
export const MAX_JSON_KEYS = 16_384;
/** MAT and NumPy files: on disk, and again once unpacked. */
export const MAX_BINARY_BYTES = 512 * MEBIBYTE;
/** In one array of a MAT or NumPy file, and in all the arrays of one channel. */
export const MAX_ARRAY_VALUES = 2 ** 25;
export const MAX_VARIABLES = 100_000;
/** A larger cell or struct array is listed, but its entries are not. */
export const MAX_LISTED_ENTRIES = 1000;
/** Of lists, mappings and structs inside one another. */
export const MAX_DEPTH = 64;

/** In one table, counting every filled line but its header, and in all the soundings files of one command. */
export const MAX_ROWS = 200_000;
/** Readings and other columns in a MAT or NumPy file of soundings. */
export const MAX_TABLE_VALUES = 2 ** 23;
/** Rows times cells. */
export const MAX_STATES = 2 ** 26;

/** These two keep the square of any signal-to-noise ratio within a double. */
export const MAX_AMPLITUDE = 1e12;
export const MAX_ABS_DBM = 300;
