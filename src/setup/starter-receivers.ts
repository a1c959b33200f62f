// The receivers of the config that `irsd init` writes.
import { IrsdError } from '../core/errors.js';
import type { Band } from '../model/band.js';
import { receiverNames, type ReceiverName } from '../model/receivers.js';
import type { ReceiverConfig } from '../receivers/config.js';
import { sweepFor } from '../receivers/scpi/sweep.js';

export interface ReceiverChoices extends Band {
  receivers: ReceiverConfig['kind'];
  /** 1 if absent. */
  eavesdroppers?: number;
}

function receiverEntry(kind: ReceiverChoices['receivers'], name: ReceiverName, at: number): string {
  const entries = {
    simulated: 'kind: simulated',
    mqtt: 'kind: mqtt, reading: power, noiseDbm: -90',
    scpi: `kind: scpi, url: 'tcp://127.0.0.1:${5025 + at}', reading: power, noiseDbm: -90`,
    command: `kind: command, command: [python3, measure.py, ${name}], reading: power, noiseDbm: -90`,
  };
  return `  ${name}: { ${entries[kind]} }`;
}

function sweepCommands(frequenciesHz: number[]): string[] {
  const sweep = sweepFor(frequenciesHz);
  if (!sweep)
    throw new IrsdError('bad-input', "--frequencies: expected them on one even grid, as an analyser's sweep is");
  const stop = sweep.points > 1 ? [`SENS:FREQ:STOP ${sweep.stopHz}`] : [];
  return ['SENS:SWE:TYPE LIN', `SENS:FREQ:STAR ${sweep.startHz}`, ...stop, `SENS:SWE:POIN ${sweep.points}`];
}

/** One setup for all, so that the instrument is not set up again between their turns. */
function networkAnalyserLines(names: ReceiverName[], frequenciesHz: number[]): string[] {
  const port = (at: number): string => (at < 8 ? `${at + 2}1` : `${at + 2}01`);
  const setup = [
    ...sweepCommands(frequenciesHz),
    ...names.map((name, at) => `CALC:PAR:SDEF '${name}', 'S${port(at)}'`),
  ];
  return names.flatMap((name, at) => [
    `  ${name}:`,
    ...['kind: scpi', "url: 'tcp://127.0.0.1:5025'", 'reading: complex', 'noiseDbm: -90', 'commands:'].map(
      (line) => `    ${line}`,
    ),
    ...(at === 0
      ? ['      setup: &setup', ...setup.map((command) => `        - ${command}`)]
      : ['      setup: *setup']),
    `      data: ["CALC:DATA:TRAC? '${name}', SDAT"]`,
  ]);
}

export function receiverLines({ receivers, eavesdroppers = 1, frequenciesHz }: ReceiverChoices): string[] {
  const names = receiverNames(eavesdroppers);
  if (receivers === 'scpi' && frequenciesHz) return networkAnalyserLines(names, frequenciesHz);
  return names.map((name, at) => receiverEntry(receivers, name, at));
}

const BAND_ADVICE: Partial<Record<ReceiverChoices['receivers'], string>> = {
  scpi: "A network analyser with Alice on port 1, Bob on 2 and each Eve on the next. The commands are Rohde & Schwarz's.",
  command: 'The command runs for each reading, and prints a power for each subcarrier: {"powerDbm": [-61.5, ...]}.',
};

const RECEIVER_ADVICE: Record<ReceiverChoices['receivers'], string> = {
  simulated: 'Simulated radios in a simulated room. For real ones, set kind to mqtt, scpi or command.',
  mqtt: 'A program beside each radio answers over MQTT: start from examples/receiver.py in the package.',
  scpi: "Put each instrument's address in url.",
  command: 'The command runs for each reading, and prints JSON such as {"powerDbm": -61.5}.',
};

export const receiverAdvice = ({ receivers, frequenciesHz }: ReceiverChoices): string =>
  (frequenciesHz && BAND_ADVICE[receivers]) ?? RECEIVER_ADVICE[receivers];
