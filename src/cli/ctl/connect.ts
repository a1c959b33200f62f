import { httpSettingsSchema } from '../../config/http.js';
import { withoutCredentials } from '../../core/secrets.js';
import { MEBIBYTE } from '../../formats/limits.js';
import { quoted, refuse } from '../../formats/refusal.js';
import { readBytes } from '../../formats/text.js';
import { Client } from '../../service/client.js';
import { urlOf } from '../../service/http/routes.js';
import { readToken } from '../../service/token.js';

export interface ConnectionFlags {
  url?: string;
  config?: string;
  tokenFile?: string;
  caFile?: string;
}

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && ['http:', 'https:'].includes(url.protocol)) return url;
  return refuse('url', `found ${quoted(withoutCredentials(text))}, expected one such as http://127.0.0.1:4773`);
}

/** A flag goes before the config, and the config before the environment. IRSD_TOKEN goes before the config's. */
export async function connect({ url, config, tokenFile, caFile }: ConnectionFlags): Promise<Client> {
  const { IRSD_URL, IRSD_TOKEN } = process.env;
  const configured = config && (await (await import('../../config/load.js')).loadConfig(config)).http;
  const http = configured || httpSettingsSchema.parse({});
  if (url === undefined && (!http.enabled || http.port === 0)) {
    refuse(`${config}: http`, http.enabled ? 'its port is chosen at each start, so give --url' : 'it is not enabled');
  }
  const given = tokenFile !== undefined ? { tokenFile } : IRSD_TOKEN ? { tokenEnv: 'IRSD_TOKEN' } : http;
  return new Client({
    url: parseUrl(url ?? ((!configured && IRSD_URL) || urlOf(http))),
    token: await readToken(given),
    ca: caFile === undefined ? undefined : await readBytes(caFile, MEBIBYTE),
  });
}
