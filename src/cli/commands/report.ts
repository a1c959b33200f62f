import type { Command } from 'commander';
import { examples } from '../options/arguments.js';
import { print } from '../printing/output.js';
import { resolveRun, withRunArgument, type RunsOption } from '../options/run-argument.js';

export function defineReport(program: Command): void {
  withRunArgument(program.command('report'), true)
    .description('write one self-contained HTML page on a run or an experiment, and each figure as SVG')
    .option('--out <file>', 'the HTML file; by default report.html in the folder that is read')
    .addHelpText('after', examples('irsd report', 'irsd report latest --out night.html'))
    .action(async (name: string, options: RunsOption & { out?: string }) => {
      const { writeReport } = await import('../../reports/report.js');
      const { html, figures } = await writeReport(await resolveRun(name, options), options.out);
      for (const path of [html, ...figures]) print(path);
    });
}
