// The commented config that `irsd init` writes.
import type { DriverName } from '../boards/registry.js';
import { DEFAULT_HTTP_PORT } from '../config/http.js';
import { CONFIG_FORMAT } from '../config/schema.js';
import type { ReceiverConfig } from '../receivers/config.js';

export interface StarterChoices {
  board: DriverName;
  /** Of the board. */
  url?: string;
  receivers: ReceiverConfig['kind'];
}

const SCHEMA_URL = new URL('../../schemas/config.schema.json', import.meta.url);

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

function receiverEntry(kind: StarterChoices['receivers'], party: string): string {
  const entries = {
    simulated: 'kind: simulated',
    mqtt: 'kind: mqtt, reading: power, noiseDbm: -90',
    scpi: `kind: scpi, url: 'tcp://127.0.0.1:${party === 'bob' ? 5025 : 5026}', reading: power, noiseDbm: -90`,
    command: `kind: command, command: [python3, measure.py, ${party}], reading: power, noiseDbm: -90`,
  };
  return `  ${party}: { ${entries[kind]} }`;
}

const RECEIVER_ADVICE: Record<StarterChoices['receivers'], string> = {
  simulated: 'Simulated radios in a simulated room. For real ones, set kind to mqtt, scpi or command.',
  mqtt: 'A program beside each radio answers over MQTT: start from examples/receiver.py in the package.',
  scpi: "Put each instrument's address in url.",
  command: 'The command runs for each reading, and prints JSON such as {"powerDbm": -61.5}.',
};

function surfaceLines({ board, url }: StarterChoices): string[] {
  const address = quote(url ?? USUAL_URLS[board] ?? 'serial:///dev/ttyUSB0');
  const hint = board === 'openris' ? "the board's Raspberry Pi" : '"irsd board list" shows the ports';
  const isSimulated = board === 'simulated';
  return [
    '  bob:',
    `    driver: ${board}`,
    ...(isSimulated ? [] : [`    url: ${address} # ${hint}`]),
    ...(BOARD_LINES[board] ?? ['# group: { rows: 2, columns: 2 } # cells that move together']).map(
      (line) => `    ${line}`,
    ),
    "  # Eve's surface, if irsd is to play the attacker too.",
    isSimulated
      ? '  eve: { driver: simulated, rows: 4, columns: 4, levels: 4 }'
      : `  # eve: { driver: ${board}, url: '${board === 'openris' ? 'tcp://HOST:13591' : 'serial:///dev/ttyUSB1'}' }`,
  ];
}

export function starterConfig(choices: StarterChoices): string {
  const { receivers } = choices;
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
    '',
    'surfaces:',
    ...surfaceLines(choices),
    '',
    `# ${RECEIVER_ADVICE[receivers]}`,
    ...noise,
    'receivers:',
    ...['bob', 'eve'].map((party) => receiverEntry(receivers, party)),
    '',
    '# The broker, over which the transmitter learns its beamformer and when it may send.',
    '# Add "control: true" to take requests such as pause from it.',
    `${receivers === 'mqtt' ? '' : '# '}mqtt: { url: 'mqtt://127.0.0.1:1883', prefix: irsd/lab }`,
    '',
    '# irsd measures the channel itself. For a stored one: { source: file, path: channel.json }',
    'channel: { source: sounding }',
    '',
    "# robust has the best worst case; hop adds secret hopping; ao, gda and nash are the paper's.",
    'solver: { method: robust }',
    '',
    'intervalMs: 1000 # rest between cycles',
    "onStop: hold # or zero, to leave every cell of Bob's surface in state 0",
    'runs: ./runs # a log of each run goes here',
    '',
    `# The dashboard is at http://127.0.0.1:${DEFAULT_HTTP_PORT}. To reach it from other computers, it needs a token:`,
    '# http: { host: 0.0.0.0, tokenFile: token }',
    '',
  ].join('\n');
}
