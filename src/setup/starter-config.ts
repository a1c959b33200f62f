// The commented config that `irsd init` writes.
import type { DriverName } from '../boards/registry.js';
import { DEFAULT_HTTP_PORT } from '../config/http.js';
import { CONFIG_FORMAT } from '../config/schema.js';
import type { Band } from '../model/band.js';
import { receiverAdvice, receiverLines, type ReceiverChoices } from './starter-receivers.js';

export interface StarterChoices extends ReceiverChoices {
  board: DriverName;
  /** Of the board. */
  url?: string;
}

const SCHEMA_URL = new URL('../../schemas/config.schema.json', import.meta.url);

const FREQUENCIES_PER_LINE = 8;

const USUAL_URLS: Partial<Record<DriverName, string>> = {
  native: 'serial:///dev/ttyACM0',
  openris: 'tcp://127.0.0.1:13591',
};

const BOARD_LINES: Partial<Record<DriverName, string[]>> = {
  simulated: ['rows: 8', 'columns: 8', 'levels: 4 # phases that a cell can take'],
  opensourceris: [
    'frequencyHz: 5.53e9 # your carrier; at 5.53 GHz the two states are 180 degrees apart',
    'group: { rows: 16, columns: 1 } # cells that move together; smaller blocks gain more, and take longer to sound',
  ],
  openris: [
    'group: { rows: 16, columns: 1 } # cells that move together; smaller blocks gain more, and take longer to sound',
  ],
};

/** JSON's quoting is YAML's too, and keeps a user's text in its value. */
const quote = (text: string): string => JSON.stringify(text);

function bandLines({ frequenciesHz }: Band): string[] {
  if (!frequenciesHz) return [];
  const rows = Array.from({ length: Math.ceil(frequenciesHz.length / FREQUENCIES_PER_LINE) }, (_, row) =>
    frequenciesHz.slice(row * FREQUENCIES_PER_LINE, (row + 1) * FREQUENCIES_PER_LINE),
  );
  return [
    '# The subcarriers. powerDbm and noiseDbm are totals over them all.',
    'frequenciesHz: [',
    ...rows.map((row) => `    ${row.join(', ')},`),
    '  ]',
  ];
}

const METHODS_ADVICE = "# robust has the best worst case; hop adds secret hopping; ao, gda and nash are the paper's.";

function surfaceLines({ board, url, eavesdroppers, frequenciesHz }: StarterChoices): string[] {
  const address = quote(url ?? USUAL_URLS[board] ?? 'serial:///dev/ttyUSB0');
  const hint =
    board === 'openris' ? "the board's Raspberry Pi" : '"irsd board list" shows names that survive replugging';
  const isSimulated = board === 'simulated';
  const second = board === 'openris' ? 'tcp://HOST:13591' : 'serial:///dev/serial/by-id/NAME';
  return [
    '  bob:',
    `    driver: ${board}`,
    ...(isSimulated ? [] : [`    url: ${address} # ${hint}`]),
    ...(BOARD_LINES[board] ?? ['# group: { rows: 2, columns: 2 } # cells that move together'])
      .filter((line) => !frequenciesHz || !line.startsWith('frequencyHz'))
      .map((line) => `    ${line}`),
    "  # Eve's surface, if irsd is to play the attacker too.",
    isSimulated && eavesdroppers !== 0
      ? '  eve: { driver: simulated, rows: 4, columns: 4, levels: 4 }'
      : `  # eve: { driver: ${board}${isSimulated ? '' : `, url: '${second}'`} }`,
  ];
}

export function starterConfig(choices: StarterChoices): string {
  const { receivers, eavesdroppers = 1 } = choices;
  const isSimulated = receivers === 'simulated';
  const noise = isSimulated
    ? []
    : ['# reading is power, or complex if the radio shares a clock with Alice. noiseDbm is its noise floor.'];
  return [
    `# yaml-language-server: $schema=${SCHEMA_URL.href}`,
    '# Check it with "irsd doctor", and run it with "irsd run". Paths are relative to this file.',
    `format: ${CONFIG_FORMAT}`,
    '',
    '# Alice, the transmitter.',
    `powerDbm: ${isSimulated ? 46 : 20}`,
    `antennas: ${isSimulated ? 2 : 1}`,
    ...bandLines(choices),
    '',
    'surfaces:',
    ...surfaceLines(choices),
    '',
    `# ${receiverAdvice(choices)}`,
    ...noise,
    eavesdroppers === 0
      ? "# With no eavesdropper, irsd makes Bob's signal as strong as it can, and anyone may listen."
      : '# Further eavesdroppers are eve2, eve3 and so on.',
    'receivers:',
    ...receiverLines(choices),
    '',
    '# The broker, over which the transmitter learns its beamformer and when it may send.',
    '# Add "control: true" to take requests such as pause from it.',
    `${receivers === 'mqtt' ? '' : '# '}mqtt: { url: 'mqtt://127.0.0.1:1883', prefix: irsd/lab }`,
    '',
    '# irsd measures the channel itself. For a stored one: { source: file, path: channel.json }',
    'channel: { source: sounding }',
    '',
    ...(eavesdroppers > 0 ? [METHODS_ADVICE] : []),
    ...(eavesdroppers > 0 ? ['# Add "artificialNoise: true" if Alice has two antennas or more.'] : []),
    ...(eavesdroppers > 1 ? ['# Add "colluding: true" if the eavesdroppers may combine what they hear.'] : []),
    'solver: { method: robust }',
    '',
    'intervalMs: 1000 # rest between cycles',
    "onStop: hold # or zero, to leave every cell of Bob's surface in state 0",
    'runs: ./runs # a log of each run goes here',
    '# retention: { maxTotalMb: 10000, maxAgeDays: 90 } # removes the oldest logs; by default all are kept',
    '',
    `# The dashboard is at http://127.0.0.1:${DEFAULT_HTTP_PORT}. To reach it from other computers, it needs a token:`,
    '# http: { host: 0.0.0.0, tokenFile: token }',
    '',
  ].join('\n');
}
