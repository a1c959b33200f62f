import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { describe, expect, it } from 'vitest';
import { irsdBin, runIrsd, startProcess } from '../../test-support/cli.js';
import { projectRoot } from '../../test-support/files.js';
import { loadConfig } from '../config/load.js';
import { checkChannelFiles } from '../control/bench/channel-fit.js';
import { loadExperiment } from '../experiments/load.js';
import { createProgram } from './program.js';

function everyCommand(command: Command, name = 'irsd'): [string, Command][] {
  return [[name, command], ...command.commands.flatMap((inner) => everyCommand(inner, `${name} ${inner.name()}`))];
}

describe('help', () => {
  it.each(everyCommand(createProgram()))('of %s has an example, with only flags that exist', (name, command) => {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const [, examples = ''] = help.split(/\nExamples?:\n/);
    expect(examples).toContain(name);
    if (command.commands.length > 0) return;
    const flags = examples.split('\n').flatMap(
      (line) =>
        line
          .split(name)[1]
          ?.split('|')[0]
          .match(/ --[a-z-]+/g) ?? [],
    );
    const known = [...command.options, ...command.parent!.options].map(({ long }) => ` ${long}`);
    expect(flags.filter((flag) => !known.includes(flag))).toEqual([]);
  });

  it('loads no package but the argument parser', async () => {
    const hook = `export function resolve(name, context, next) {
      if (!/^(\\.|node:|file:|commander$)/.test(name)) throw new Error('loaded ' + name);
      return next(name, context);
    }`;
    const asUrl = (code: string) => `data:text/javascript,${encodeURIComponent(code)}`;
    const register = asUrl(`import { register } from 'node:module'; register(${JSON.stringify(asUrl(hook))});`);
    const run = (...args: string[]) => startProcess(process.execPath, ['--import', register, irsdBin, ...args]).ended;
    expect(await run('--help')).toMatchObject({ status: 0, stderr: '' });
    expect((await run('list')).stderr).toContain('loaded zod');
  });
});

it.each([
  [['solve', 'channel.json', '--metod', 'ao'], 'Did you mean --method?'],
  [['solv'], 'Did you mean solve?'],
])('suggests what was meant by %s', async (args, hint) => {
  expect(await runIrsd(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(hint) });
});

const configs = join(projectRoot, 'configs');
const shipped = readdirSync(configs, { recursive: true, encoding: 'utf8' }).filter((name) => name.includes('.'));

it.each(shipped)('loads configs/%s', async (name) => {
  const path = join(configs, name);
  const bench = name.startsWith('experiments') ? (await loadExperiment(path)).settings.bench : await loadConfig(path);
  await checkChannelFiles(bench);
  expect(bench.surfaces.bob.driver).toBeDefined();
});
