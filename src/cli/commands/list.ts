import type { Command } from 'commander';
import { examples } from '../options/arguments.js';
import { formatDuration, formatTable, print, printJson, remark } from '../printing/output.js';

export function defineList(program: Command): void {
  program
    .command('list')
    .description('list the logged runs, and how each ended')
    .argument('[runs]', 'the folder that holds the runs', 'runs')
    .option('--json', 'print a JSON list')
    .addHelpText('after', examples('irsd list', 'irsd list /var/lib/irsd/lab/runs --json'))
    .action(async (runs: string, options: { json?: boolean }) => {
      const { listRuns } = await import('../../runlog/overview.js');
      const { stateText, utcText } = await import('../../reports/run-text.js');
      const found = await listRuns(runs);
      if (options.json) return printJson(found.map(({ start, ...rest }) => ({ ...rest, startedMs: start?.wallMs })));
      if (found.length === 0) return remark(`${runs} holds no runs`);
      const rows = found.map((run) => {
        const started = run.start ? utcText(run.start.wallMs) : '-';
        return [run.runId, started, formatDuration(run.durationMs), String(run.events), stateText(run)];
      });
      print(formatTable(['run', 'started', 'length', 'events', 'state'], rows));
    });
}
