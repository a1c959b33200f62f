import { InvalidArgumentError, Option, type Command } from 'commander';
import { didYouMean } from '../../core/suggest.js';
import type { ChannelFileSettings, ChannelOptions } from '../../formats/channel-file.js';
import { LINK_NAMES } from '../../formats/channel/names.js';
import type { Channel } from '../../model/channel.js';
import { MAX_EAVESDROPPERS, MAX_LEVELS } from '../../model/limits.js';
import { finiteNumber, wholeNumber } from './arguments.js';
import { namePairs, remarkOnFile, warnOfFile } from './file-options.js';
import { addFrequenciesOption } from './frequency-options.js';

/** What commander makes of the flags that `addChannelOptions` adds. */
export interface ChannelFlags extends Omit<ChannelFileSettings, 'variables'> {
  levelsBob?: number;
  levelsEve?: number;
  powerDbm?: number;
  noiseDbm?: number;
  frequencies?: number[];
  variable?: ChannelFileSettings['variables'];
}

function addVariables(text: string, earlier?: Record<string, string>): Record<string, string> {
  const variables = namePairs('aliceIrsB=G')(text, earlier);
  const unknown = Object.keys(variables).find((link) => !LINK_NAMES.some((name) => name === link));
  if (unknown === undefined) return variables;
  throw new InvalidArgumentError(`The links are ${LINK_NAMES.join(', ')}.${didYouMean(unknown, LINK_NAMES)}`);
}

export function addChannelOptions(command: Command): Command {
  const levels = wholeNumber(2, MAX_LEVELS);
  return addFrequenciesOption(command)
    .option('--levels-bob <L>', "phase levels of Bob's surface (default: the file's, or 2)", levels)
    .option('--levels-eve <L>', "phase levels of Eve's surface (default: the file's, or 2)", levels)
    .option('--power-dbm <dBm>', "transmit power, in place of the file's", finiteNumber)
    .option('--noise-dbm <dBm>', "noise power at every receiver, in place of the file's", finiteNumber)
    .option('--variable <link=name,...>', "the file's own names, as in aliceIrsB=G,irsBBob=conj(H(1,:))", addVariables)
    .option(
      '--eavesdroppers <K>',
      "how many Eve's arrays hold, if the file does not say; 0 for none",
      wholeNumber(0, MAX_EAVESDROPPERS),
    )
    .option('--realisation <n>', 'which of the stacked realisations to take, counted from 1', wholeNumber(1))
    .addOption(new Option('--realisation-axis <axis>', 'where they are stacked').choices(['first', 'last']))
    .addOption(new Option('--subcarrier-axis <axis>', 'where the subcarriers lie').choices(['first', 'last']))
    .addOption(new Option('--matrix-rows <kind>', 'the rows of a square matrix').choices(['elements', 'antennas']));
}

export function channelOptionsOf(flags: ChannelFlags): ChannelOptions {
  const { powerDbm, noiseDbm, eavesdroppers, realisation, realisationAxis, subcarrierAxis, matrixRows } = flags;
  const levels = { bob: flags.levelsBob, eve: flags.levelsEve };
  const layout = { variables: flags.variable, eavesdroppers, realisation, realisationAxis, subcarrierAxis, matrixRows };
  return {
    powerDbm,
    noiseDbm,
    frequenciesHz: flags.frequencies,
    levels,
    ...layout,
    onNote: remarkOnFile,
    onWarning: warnOfFile,
  };
}

/** Says on standard error what it had to assume. */
export async function loadChannel(path: string, flags: ChannelFlags): Promise<Channel> {
  const { readChannel } = await import('../../formats/channel-file.js');
  return readChannel(path, channelOptionsOf(flags));
}
