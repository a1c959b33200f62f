import { Option, type Command } from 'commander';
import type { ExportOptions } from '../../reports/export.js';
import { examples } from '../options/arguments.js';
import { print, remark } from '../printing/output.js';
import { resolveRun, withRunArgument, type RunsOption } from '../options/run-argument.js';

export function defineExport(program: Command): void {
  withRunArgument(program.command('export'), true)
    .description('write a run or an experiment as tidy tables, for pandas or MATLAB')
    .option('--out <folder>', 'where to write; by default "export" in the folder that is read')
    .addOption(
      new Option('--format <format>', 'a CSV file for each table, or one MAT file')
        .choices(['csv', 'mat'])
        .default('csv'),
    )
    .addHelpText('after', examples('irsd export', 'irsd export latest --format mat --out tables'))
    .action(async (name: string, options: RunsOption & ExportOptions) => {
      const { exportTables } = await import('../../reports/export.js');
      const paths = await exportTables(await resolveRun(name, options), options);
      for (const path of paths) print(path);
      if (paths.length === 0) remark('There was nothing to export.');
    });
}
