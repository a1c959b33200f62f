import type { Command } from 'commander';
import { IrsdError } from '../../core/errors.js';
import type { Finding } from '../../setup/doctor/finding.js';
import { examples } from '../options/arguments.js';
import { print, printable, printJson } from '../printing/output.js';
import { stopSignal } from '../signals.js';

const LABELS = { ok: 'ok', warning: 'warn', failed: 'FAIL', skipped: 'skip' };

function printFinding({ outcome, subject, detail, fix }: Finding): void {
  const lines = [...detail.split('\n'), ...(fix ? [`Fix: ${fix}`] : [])].map(printable);
  print(`${LABELS[outcome].padEnd(4)}  ${subject.padEnd(14)}  ${lines.join(`\n${' '.repeat(22)}`)}`);
}

async function doctor(path: string, { json }: { json?: boolean }): Promise<void> {
  const signal = stopSignal();
  const { examine } = await import('../../setup/doctor/examine.js');
  const findings: Finding[] = [];
  for await (const finding of examine(path, signal)) {
    findings.push(finding);
    if (!json) printFinding(finding);
  }
  if (json) printJson(findings);
  const failed = findings.filter(({ outcome }) => outcome === 'failed');
  if (failed.length === 0) return;
  const code = failed[0].subject === 'config' ? 'bad-input' : 'conflict';
  throw new IrsdError(code, `${failed.length} of ${findings.length} checks failed`);
}

export function defineDoctor(program: Command): void {
  program
    .command('doctor')
    .description('Check a config and all that it names, and say how to fix each failure. No cell is changed')
    .argument('[config]', 'YAML or JSON file', 'irsd.yaml')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('irsd doctor lab.yaml'))
    .action(doctor);
}
