import type { DataFile } from './array-file.js';
import { isMapping } from './arrays/json-arrays.js';
import { CASCADE_NAMES, LINK_NAMES } from './channel/names.js';
import type { ChannelFileSettings } from './channel/options.js';

const CHANNEL_KEYS = ['links', 'cascades', ...LINK_NAMES, ...CASCADE_NAMES].map((name) => name.toLowerCase());

/** What a file is meant to hold, judged from its names alone. */
export function contentOf(file: DataFile, { variables }: ChannelFileSettings): 'channel' | 'design' | undefined {
  const keys = 'json' in file ? Object.keys(isMapping(file.json) ? file.json : {}) : [...file.variables.keys()];
  const names = keys.map((key) => key.replace(/^.*\.|_/g, '').toLowerCase());
  if (variables || names.some((name) => CHANNEL_KEYS.includes(name))) return 'channel';
  return names.includes('states') || names.includes('beamformer') ? 'design' : undefined;
}
