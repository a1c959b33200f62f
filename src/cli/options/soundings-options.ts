import { Option, type Command } from 'commander';
import { IrsdError } from '../../core/errors.js';
import type { PatternRow, SoundingsOptions, SoundingsTable } from '../../formats/soundings/index.js';
import type { Channel } from '../../model/channel.js';
import { MAX_CELLS, MAX_LEVELS } from '../../model/limits.js';
import type { ReceiverName } from '../../model/receivers.js';
import { finiteNumber, wholeNumber } from './arguments.js';
import { namePairs, remarkOnFile, warnOfFile } from './file-options.js';
import { addFrequenciesOption, frequencyOrRange } from './frequency-options.js';

/** What commander makes of the flags that `addPatternOptions` adds. */
export interface PatternFlags {
  column?: Record<string, string>;
  where?: Record<string, string>;
  patternList?: string;
  patternRows?: SoundingsOptions['patternRows'];
}

/** What commander makes of the flags that `addSoundingsOptions` adds. */
export interface SoundingsFlags extends PatternFlags {
  receivers?: string[];
  cellsBob?: number;
  cellsEve?: number;
  levelsBob?: number;
  levelsEve?: number;
  incoherent?: boolean;
  frequency?: number | [number, number];
  frequencies?: number[];
  traceBob?: string[];
  traceEve?: string[][];
  point?: number;
  scaleDb?: number | Record<string, number>;
  /** The command's own --power-dbm and --noise-dbm, if it has them. */
  powerDbm?: number;
  noiseDbm?: number;
}

const names = (text: string): string[] => text.split(',').map((name) => name.trim());

function scaleDb(text: string): number | Record<string, number> {
  if (!text.includes('=')) return finiteNumber(text);
  const pairs = Object.entries(namePairs('bob=-110,eve=-112')(text));
  return Object.fromEntries(pairs.map(([name, db]) => [name, finiteNumber(db)]));
}

const traces = (text: string): string[] => text.split('+');

export function addPatternOptions(command: Command): Command {
  const example = 'bob_dbm=Rx1,pattern=2';
  return command
    .option('--column <name=heading,...>', `the file's own headings or column numbers: ${example}`, namePairs(example))
    .option(
      '--where <column=value,...>',
      'take only the rows with these values: angle=10',
      namePairs('angle=10', 'left'),
    )
    .option(
      '--pattern-list <file>',
      'for files that give patterns by id: JSON PATTERNS with ID and HEX, or a MAT or NumPy matrix',
    )
    .addOption(new Option('--pattern-rows <kind>', 'the rows of a matrix of states').choices(['patterns', 'cells']));
}

/** Leaves alone --levels-bob and --levels-eve where the command has them already. */
export function addSoundingsOptions(command: Command): Command {
  addPatternOptions(command).option(
    '--receivers <names>',
    'whose readings each file or folder holds: bob,eve,eve2',
    names,
  );
  for (const [owner, name] of Object.entries({ bob: "Bob's", eve: "Eve's" })) {
    if (!command.options.some(({ long }) => long === `--levels-${owner}`)) {
      command.option(`--levels-${owner} <L>`, `levels of ${name} surface (default: 2)`, wholeNumber(2, MAX_LEVELS));
    }
    const cells = `cells of ${name} surface, if the patterns do not show it`;
    command.option(`--cells-${owner} <N>`, cells, wholeNumber(1, MAX_CELLS));
  }
  return addFrequenciesOption(command)
    .option('--incoherent', 'each complex reading has an unknown common phase: the radios share no clock')
    .option(
      '--frequency <f>',
      'the point to take from a sweep, or the band: 5.53GHz, 5.29GHz:5.31GHz or all',
      frequencyOrRange,
    )
    .option('--point <n>', 'the one entry to take from each list of values over frequency', wholeNumber(1))
    .option('--scale-db <dB>', 'add this to readings that are not calibrated: -110, or bob=-110,eve=-112', scaleDb)
    .option('--trace-bob <names>', "Bob's trace in an analyser's file: S21, or S31+S32 for two antennas", traces)
    .option('--trace-eve <names>', "Eve's trace, or S31,S41 for two eavesdroppers", (text) =>
      text.split(',').map(traces),
    );
}

export async function soundingsOptionsOf(flags: SoundingsFlags): Promise<SoundingsOptions> {
  const { eavesdropperName, isReceiverName } = await import('../../model/receivers.js');
  const receiver = (name: string, flag: string): ReceiverName => {
    if (isReceiverName(name)) return name;
    throw new IrsdError('bad-input', `${flag}: found "${name}", expected the names bob, eve, eve2, eve3 and so on`);
  };
  for (const name of Object.keys(flags.scaleDb ?? {})) receiver(name, '--scale-db');
  return {
    columns: flags.column,
    where: flags.where,
    patternList: flags.patternList,
    patternRows: flags.patternRows,
    receivers: flags.receivers?.map((name) => receiver(name, '--receivers')),
    cells: { bob: flags.cellsBob, eve: flags.cellsEve },
    levels: { bob: flags.levelsBob, eve: flags.levelsEve },
    incoherent: flags.incoherent,
    ...(Array.isArray(flags.frequency) ? { rangeHz: flags.frequency } : { frequencyHz: flags.frequency }),
    frequenciesHz: flags.frequencies,
    traces: {
      bob: flags.traceBob,
      ...Object.fromEntries((flags.traceEve ?? []).map((names, at) => [eavesdropperName(at), names])),
    },
    point: flags.point,
    scaleDb: flags.scaleDb,
    powerDbm: flags.powerDbm,
    noiseDbm: flags.noiseDbm,
    onNote: remarkOnFile,
    onWarning: warnOfFile,
    readRun: async (path, purpose) => (await import('../../runlog/soundings.js')).readRunSoundings(path, purpose),
  };
}

/** Says on standard error what it left out. */
export async function loadSoundings(paths: readonly string[], flags: SoundingsFlags): Promise<SoundingsTable> {
  const { readSoundings } = await import('../../formats/soundings/index.js');
  return readSoundings(paths, await soundingsOptionsOf(flags));
}

/** Patterns with as many cells and levels as the channel's surfaces. */
export async function loadPatterns(path: string, { surfaces }: Channel, flags: PatternFlags): Promise<PatternRow[]> {
  const { readPatterns } = await import('../../formats/soundings/index.js');
  const { bob, eve } = surfaces;
  const cells = { bob: bob.grouping.elementOf.length, eve: eve?.grouping.elementOf.length };
  const levels = { bob: bob.codebook.re.length, eve: eve?.codebook.re.length };
  return readPatterns(path, { ...(await soundingsOptionsOf(flags)), cells, levels });
}
