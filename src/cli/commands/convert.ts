import type { Command } from 'commander';
import { examples } from '../options/arguments.js';
import { addChannelOptions, channelOptionsOf, type ChannelFlags } from '../options/channel-options.js';
import { printable, remark } from '../printing/output.js';

async function runConvert(from: string, to: string, flags: ChannelFlags): Promise<void> {
  const { convertFile } = await import('../../formats/convert.js');
  const content = await convertFile(from, to, channelOptionsOf(flags));
  remark(`Wrote the ${content} to ${printable(to)}`);
}

export function defineConvert(program: Command): void {
  const command = program
    .command('convert')
    .description('convert a channel or a design between JSON, MAT and .npz')
    .argument('<from>', 'channel or design file')
    .argument('<to>', 'file to write, ending in .json, .mat or .npz');
  addChannelOptions(command)
    .addHelpText(
      'after',
      examples(
        'irsd convert examples/channel.json channel.mat',
        'irsd convert channel.mat channel.npz --levels-bob 4 --power-dbm 20',
      ),
    )
    .action(runConvert);
}
