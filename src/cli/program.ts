import { Command } from 'commander';
import { VERSION } from '../core/version.js';
import { examples } from './options/arguments.js';
import * as commands from './commands/index.js';

export function createProgram(): Command {
  const program = new Command('irsd')
    .description('Controls intelligent reflecting surfaces for the best worst-case secrecy rate')
    .version(VERSION)
    .showSuggestionAfterError()
    .addHelpText('after', examples('irsd demo', 'irsd init lab.yaml --board opensourceris', 'irsd solve --help'))
    .exitOverride();
  for (const define of Object.values<(program: Command) => void>(commands)) define(program);
  return program;
}
