import type { Channel } from '../model/channel.js';
import { containerOf, readDataFile, writeDataFile, type DataFile } from './array-file.js';
import { documentFromArrays, documentToArrays } from './channel/arrays.js';
import { channelOf, type ChannelDocument } from './channel/document.js';
import { documentOf } from './channel/from-channel.js';
import { documentFromJson, documentToJson, type ChannelJson } from './channel/json.js';
import type { ChannelOptions } from './channel/options.js';
import { MAX_ARRAY_VALUES, MAX_JSON_GAINS } from './limits.js';
import { refuseSize } from './refusal.js';

export type { ChannelJson } from './channel/json.js';
export { channelFileSettingsSchema, type ChannelFileSettings, type ChannelOptions } from './channel/options.js';

/** From either JSON form. `source` names it in messages. */
export function parseChannel(json: unknown, source: string, options: ChannelOptions = {}): Channel {
  return channelOf(documentFromJson(json, source, options), source, options);
}

/** The cascade form, which `parseChannel` reads back exactly. */
export function channelToJson(channel: Channel): ChannelJson {
  return documentToJson(documentOf(channel));
}

export function channelDocumentOf(file: DataFile, source: string, options: ChannelOptions): ChannelDocument {
  if ('json' in file) return documentFromJson(file.json, source, options);
  return documentFromArrays(file.variables, source, options);
}

export async function writeChannelDocument(path: string, document: ChannelDocument): Promise<void> {
  // What is written must be within the limits on what is read.
  const values = [...document.gains.values()].reduce((sum, { re }) => sum + re.length, 0);
  const isJson = containerOf(path) === 'json';
  const most = isJson ? MAX_JSON_GAINS : MAX_ARRAY_VALUES;
  if (values > most)
    refuseSize(path, `a channel of ${values} values`, `${most}${isJson ? ' in JSON. Write .npz or .mat' : ''}`);
  await writeDataFile(path, { json: () => documentToJson(document), arrays: () => documentToArrays(document) });
}

/** From JSON, MAT or .npz. */
export async function readChannel(path: string, options: ChannelOptions = {}): Promise<Channel> {
  return channelOf(channelDocumentOf(await readDataFile(path), path, options), path, options);
}

/** In the cascade form, as JSON, MAT or .npz according to the extension. */
export async function writeChannel(path: string, channel: Channel): Promise<void> {
  await writeChannelDocument(path, documentOf(channel));
}
