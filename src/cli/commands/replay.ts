import type { Command } from 'commander';
import { VERSION } from '../../core/version.js';
import type { ReplayOutcome } from '../../reports/replay.js';
import { examples } from '../options/arguments.js';
import { print, printable, printJson, progressLine } from '../printing/output.js';
import { resolveRun, withRunArgument, type RunsOption } from '../options/run-argument.js';

function printOutcome({ runId, version, checked, skipped, trimmed, different, differences }: ReplayOutcome): void {
  const counts = Object.entries(checked).map(([name, count]) => `${name}: ${count}`);
  print(printable(`Replayed ${runId}. Checked ${counts.join(', ')}.`));
  if (skipped > 0) print(`Designs by a user's module, which replay does not run: ${skipped}.`);
  if (trimmed !== undefined) print(`The oldest events were removed. Steps that need them: ${trimmed}.`);
  for (const { seq, difference } of differences) print(printable(`  event ${seq}: ${difference}`));
  print(different === 0 ? 'No differences.' : `Differences: ${different}.`);
  if (different > 0 && version !== VERSION)
    print(printable(`The log is from irsd ${version}, and this is ${VERSION}.`));
}

export function defineReplay(program: Command): void {
  withRunArgument(program.command('replay'), false)
    .description("recompute a run's estimates and designs from its log; exit 1 if any differs")
    .option('--json', 'print the outcome as JSON')
    .addHelpText('after', examples('irsd replay', 'irsd replay runs/20260115T093000Z-4f2a1c'))
    .action(async (name: string, options: RunsOption & { json?: boolean }) => {
      const { replayRun } = await import('../../reports/replay.js');
      const progress = progressLine();
      const outcome = await replayRun(await resolveRun(name, options), (fraction) =>
        progress.update('replaying', fraction),
      );
      progress.finish();
      (options.json ? printJson : printOutcome)(outcome);
      if (outcome.different > 0) process.exitCode = 1;
    });
}
