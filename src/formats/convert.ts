import { containerOf, readDataFile } from './array-file.js';
import { channelDocumentOf, writeChannelDocument, type ChannelOptions } from './channel-file.js';
import { withOptions } from './channel/document.js';
import { contentOf } from './content.js';
import { designOf, writeDesign } from './design-file.js';

/** Links stay links, and nothing is assumed: powers and codebooks are added only where `options` give them. */
export async function convertFile(
  from: string,
  to: string,
  options: ChannelOptions = {},
): Promise<'channel' | 'design'> {
  containerOf(to);
  const file = await readDataFile(from);
  const content = contentOf(file, options) ?? 'channel';
  if (content === 'design') await writeDesign(to, designOf(file, from));
  else await writeChannelDocument(to, withOptions(channelDocumentOf(file, from, options), from, options));
  return content;
}
