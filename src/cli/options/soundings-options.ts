import { InvalidArgumentError, type Command } from 'commander';
import type { PatternRow, SoundingsOptions, SoundingsTable } from '../../formats/soundings/index.js';
import type { Channel, Party } from '../../model/channel.js';
import { MAX_CELLS, MAX_LEVELS } from '../../model/limits.js';
import { wholeNumber } from './arguments.js';
import { namePairs, remarkOnFile } from './file-options.js';

/** What commander makes of the flags that `addPatternOptions` adds. */
export interface PatternFlags {
  column?: Record<string, string>;
  patternList?: string;
}

/** What commander makes of the flags that `addSoundingsOptions` adds. */
export interface SoundingsFlags extends PatternFlags {
  receivers?: Party[];
  cellsBob?: number;
  cellsEve?: number;
  levelsBob?: number;
  levelsEve?: number;
  incoherent?: boolean;
  frequency?: number;
  traceBob?: string[];
  traceEve?: string[];
  /** The command's own --power-dbm, if it has one. */
  powerDbm?: number;
}

function receivers(text: string): Party[] {
  return text.split(',').map((name) => {
    if (name !== 'bob' && name !== 'eve') throw new InvalidArgumentError('Expected bob or eve for each file.');
    return name;
  });
}

function frequencyHz(text: string): number {
  const [, number, prefix = ''] = /^(\d+(?:\.\d*)?(?:e[+-]?\d+)?) ?(?:([kmg]?)hz)?$/.exec(text.toLowerCase()) ?? [];
  if (!number) throw new InvalidArgumentError('Expected a frequency such as 5.53GHz or 5.53e9.');
  return Number(number) * 1000 ** ['', 'k', 'm', 'g'].indexOf(prefix);
}

const traces = (text: string): string[] => text.split('+');

export function addPatternOptions(command: Command): Command {
  const example = 'bob_dbm=Rx1,pattern=2';
  return command
    .option('--column <name=heading,...>', `the file's own headings or column numbers: ${example}`, namePairs(example))
    .option('--pattern-list <file>', 'JSON list of PATTERNS with ID and HEX, for files that give patterns by id');
}

/** Leaves alone --levels-bob and --levels-eve where the command has them already. */
export function addSoundingsOptions(command: Command): Command {
  addPatternOptions(command).option('--receivers <names>', 'whose readings each file holds: bob,eve', receivers);
  for (const [owner, name] of Object.entries({ bob: "Bob's", eve: "Eve's" })) {
    if (!command.options.some(({ long }) => long === `--levels-${owner}`)) {
      command.option(`--levels-${owner} <L>`, `levels of ${name} surface (default: 2)`, wholeNumber(2, MAX_LEVELS));
    }
    const cells = `cells of ${name} surface, if the patterns do not show it`;
    command.option(`--cells-${owner} <N>`, cells, wholeNumber(1, MAX_CELLS));
  }
  return command
    .option('--incoherent', 'each complex reading has an unknown common phase: the radios share no clock')
    .option('--frequency <f>', "the point to take from an analyser's sweep, as in 5.53GHz", frequencyHz)
    .option('--trace-bob <names>', "Bob's trace in an analyser's file: S21, or S31+S32 for two antennas", traces)
    .option('--trace-eve <names>', "Eve's trace in an analyser's file", traces);
}

export function soundingsOptionsOf(flags: SoundingsFlags): SoundingsOptions {
  return {
    columns: flags.column,
    patternList: flags.patternList,
    receivers: flags.receivers,
    cells: { bob: flags.cellsBob, eve: flags.cellsEve },
    levels: { bob: flags.levelsBob, eve: flags.levelsEve },
    incoherent: flags.incoherent,
    frequencyHz: flags.frequency,
    traces: { bob: flags.traceBob, eve: flags.traceEve },
    powerDbm: flags.powerDbm,
    onNote: remarkOnFile,
  };
}

/** Says on standard error what it left out. */
export async function loadSoundings(paths: readonly string[], flags: SoundingsFlags): Promise<SoundingsTable> {
  const { readSoundings } = await import('../../formats/soundings/index.js');
  return readSoundings(paths, soundingsOptionsOf(flags));
}

/** Patterns with as many cells and levels as the channel's surfaces. */
export async function loadPatterns(path: string, { surfaces }: Channel, flags: PatternFlags): Promise<PatternRow[]> {
  const { readPatterns } = await import('../../formats/soundings/index.js');
  const { bob, eve } = surfaces;
  const cells = { bob: bob.grouping.elementOf.length, eve: eve?.grouping.elementOf.length };
  const levels = { bob: bob.codebook.re.length, eve: eve?.codebook.re.length };
  return readPatterns(path, { ...soundingsOptionsOf(flags), cells, levels });
}
