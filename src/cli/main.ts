#!/usr/bin/env node
import { CommanderError } from 'commander';
import { IrsdError } from '../core/errors.js';
import { createProgram } from './program.js';
import { outliveOutput } from './terminal.js';

outliveOutput();

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof IrsdError) {
    process.stderr.write(`irsd: ${error.message.replaceAll('\n', '\n      ')}\n`);
    process.exitCode = error.exitStatus;
  } else {
    throw error;
  }
}
