import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { join } from 'node:path';
import { atEnd } from './cleanup.js';
import { projectRoot } from './files.js';

export const irsdBin = join(projectRoot, 'dist/cli/main.js');

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface Started {
  child: ChildProcess;
  /** Grows while the process runs. */
  output: Outcome;
  ended: Promise<Outcome>;
}

/** Starts a process that is killed when the current test ends. */
export function startProcess(command: string, args: string[], options: SpawnOptions = {}): Started {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output: Outcome = { status: null, stdout: '', stderr: '' };
  child.stdout?.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr?.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  const ended = new Promise<Outcome>((resolve, reject) => {
    child.on('error', reject).on('close', (status) => resolve(Object.assign(output, { status })));
  });
  atEnd(() => void child.kill('SIGKILL'));
  return { child, output, ended };
}

export const startIrsd = (args: string[], options?: SpawnOptions): Started =>
  startProcess(process.execPath, [irsdBin, ...args], options);

export const runIrsd = (args: string[], options?: SpawnOptions): Promise<Outcome> => startIrsd(args, options).ended;
