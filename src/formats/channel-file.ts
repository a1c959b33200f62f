import type { Channel } from '../model/channel.js';
import { channelOf, documentOf } from './channel/document.js';
import { documentFromJson, documentToJson, type ChannelJson } from './channel/json.js';
import type { ChannelOptions } from './channel/options.js';
import { readStructured } from './structured.js';
import { writeFileAtomically } from './text.js';

export type { ChannelJson } from './channel/json.js';
export { CHANNEL_FORMAT } from './channel/names.js';
export { channelFileSettingsSchema, type ChannelFileSettings, type ChannelOptions } from './channel/options.js';

/** From either JSON form. `source` names it in messages. */
export function parseChannel(json: unknown, source: string, options: ChannelOptions = {}): Channel {
  return channelOf(documentFromJson(json, source, options), source, options);
}

/** The cascade form, which `parseChannel` reads back exactly. */
export function channelToJson(channel: Channel): ChannelJson {
  return documentToJson(documentOf(channel));
}

export async function readChannel(path: string, options: ChannelOptions = {}): Promise<Channel> {
  return parseChannel(await readStructured(path), path, options);
}

export async function writeChannel(path: string, channel: Channel): Promise<void> {
  await writeFileAtomically(path, `${JSON.stringify(channelToJson(channel))}\n`);
}
