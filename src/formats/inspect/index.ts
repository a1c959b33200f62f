import { parseArrayFile, type ArrayFile, type DataFile } from '../array-file.js';
import { isMapping } from '../arrays/json-arrays.js';
import { channelDocumentOf, type ChannelOptions } from '../channel-file.js';
import { withOptions } from '../channel/document.js';
import { contentOf } from '../content.js';
import { designOf } from '../design-file.js';
import { MAX_BINARY_BYTES, MAX_TABLE_BYTES } from '../limits.js';
import { parsePatternGrid } from '../pattern-text.js';
import { listed, refuse } from '../refusal.js';
import { readPartialSoundings, readPatterns, type SoundingsOptions } from '../soundings/index.js';
import { arrayContent } from '../soundings/array-names.js';
import { isExportedMat } from '../soundings/exported.js';
import { isRunPath } from '../soundings/sources.js';
import { isPatternList } from '../soundings/pattern-list.js';
import { parseStructured } from '../structured.js';
import { parseSweep } from '../sweeps/index.js';
import { decodeText, readBytes } from '../text.js';
import * as summaries from './summaries.js';

export type Summary =
  | summaries.ArraysSummary
  | summaries.ChannelSummary
  | summaries.DesignSummary
  | summaries.PatternsSummary
  | summaries.SoundingsSummary
  | summaries.SweepSummary;

export type InspectOptions = ChannelOptions & SoundingsOptions;

/** Small whole numbers in at least two columns, and nothing else. */
const isGrid = (text: string): boolean => !/[^\d\s,;"]|\d{4}/.test(text) && /\d[ \t,;"]+\d/.test(text);
/** One word on each line, which leaves no room for a reading. */
const isPatternColumn = (text: string): boolean => !/\S[ \t,;|]{1,99}[^\s,;|]/.test(text);

function summariseData(file: DataFile, path: string, options: InspectOptions): Summary | undefined {
  const content = contentOf(file, options);
  if (content === 'design') return summaries.summariseDesign(designOf(file, path));
  if (content === undefined) return undefined;
  return summaries.summariseChannel(withOptions(channelDocumentOf(file, path, options), path, options), path);
}

async function summarisePatternFile(path: string, options: InspectOptions): Promise<Summary> {
  return summaries.summarisePatterns((await readPatterns(path, options)).map(({ patterns }) => patterns.bob));
}

async function summariseSoundingsFiles(paths: readonly string[], options: InspectOptions): Promise<Summary> {
  return summaries.summariseSoundings(await readPartialSoundings(paths, options));
}

async function summariseArrayFile(
  file: ArrayFile,
  path: string,
  options: InspectOptions,
): Promise<Summary | undefined> {
  const table = isExportedMat(file.variables) ? 'soundings' : arrayContent(file.variables, options);
  const content = contentOf(file, options);
  // A design has states too, but no readings.
  if (table === 'soundings' && (content !== 'channel' || options.columns))
    return summariseSoundingsFiles([path], options);
  return table === 'patterns' && !content ? summarisePatternFile(path, options) : summariseData(file, path, options);
}

async function summariseStructured(json: unknown, path: string, options: InspectOptions): Promise<Summary> {
  if (isPatternList(json)) return summarisePatternFile(path, options);
  const found = isMapping(json) ? `the keys ${listed(Object.keys(json))}` : 'no keys';
  const expected = 'a channel ("links" or "cascades"), a design ("states") or a pattern list ("PATTERNS")';
  return summariseData({ json }, path, options) ?? refuse(path, `found ${found}, expected ${expected}`);
}

async function summariseText(bytes: Buffer, path: string, options: InspectOptions): Promise<Summary | undefined> {
  if (/\.(json|ya?ml)$/i.test(path)) {
    return summariseStructured(await parseStructured(decodeText(bytes, path), path), path, options);
  }
  const text = decodeText(bytes, path, { maxBytes: MAX_TABLE_BYTES, anyCodePage: true });
  if (/^\s*\{/.test(text)) return summariseStructured(await parseStructured(text, path), path, options);
  const sweep = parseSweep(text, path);
  if (sweep) return summaries.summariseSweep(sweep, options.frequencyHz, path);
  if (isGrid(text) && !options.patternList) return summaries.summarisePatterns([parsePatternGrid(text, path).states]);
  return isPatternColumn(text) ? summarisePatternFile(path, options) : undefined;
}

/**
 * What irsd understands of one file, or of several that form one set of soundings. A file of arrays yields their list
 * first, so that the user sees it even when they do not make a channel.
 */
export async function* inspectFiles(paths: readonly string[], options: InspectOptions = {}): AsyncGenerator<Summary> {
  if (paths.length === 1 && !isRunPath(paths[0])) {
    const [path] = paths;
    const bytes = await readBytes(path, MAX_BINARY_BYTES);
    const arrays = await parseArrayFile(bytes, path);
    if (arrays) yield summaries.summariseArrays(arrays);
    const summary = arrays
      ? await summariseArrayFile(arrays, path, options)
      : await summariseText(bytes, path, options);
    if (summary) yield summary;
    else if (arrays)
      options.onNote?.(
        `${path}: to read a channel from it, name the links with --variable. For soundings, use --column`,
      );
    if (summary ?? arrays) return;
  }
  yield await summariseSoundingsFiles(paths, options);
}
