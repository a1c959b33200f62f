import type { Command } from 'commander';
import { examples } from '../options/arguments.js';
import { addChannelOptions, channelOptionsOf, type ChannelFlags } from '../options/channel-options.js';
import { print, printJson } from '../printing/output.js';
import { addSoundingsOptions, soundingsOptionsOf, type SoundingsFlags } from '../options/soundings-options.js';

async function runInspect(paths: string[], flags: ChannelFlags & SoundingsFlags & { json?: boolean }): Promise<void> {
  const { inspectFiles } = await import('../../formats/inspect/index.js');
  const { formatSummary } = await import('../printing/inspect-report.js');
  let merged: object | undefined;
  for await (const summary of inspectFiles(paths, {
    ...channelOptionsOf(flags),
    ...(await soundingsOptionsOf(flags)),
  })) {
    if (!flags.json) print((merged ? '\n' : '') + formatSummary(summary));
    merged = { ...merged, ...summary };
  }
  if (flags.json) printJson(merged);
}

export function defineInspect(program: Command): void {
  const command = program
    .command('inspect')
    .description('show what irsd understands of a channel, design, soundings, pattern, MAT, NumPy or Touchstone file')
    .summary('show what irsd understands of a file')
    .argument('<files...>', 'one file, or several that form one set of soundings');
  addSoundingsOptions(addChannelOptions(command))
    .option('--json', 'print it as JSON')
    .addHelpText('after', examples('irsd inspect examples/channel.json', 'irsd inspect examples/soundings.csv --json'))
    .action(runInspect);
}
