import { createAttacker } from '../../attackers/create.js';
import { loadConfig } from '../../config/load.js';
import type { Config } from '../../config/schema.js';
import { checkChannelFiles } from '../../control/bench/channel-fit.js';
import { antennasOf, PARTIES } from '../../model/channel.js';
import { MqttSession } from '../../transports/mqtt-session.js';
import { loadListedExperiment } from '../../service/experiments.js';
import { checkReceivers, checkSurface, type Examination } from './equipment.js';
import { check, warning, type Finding, type Verdict } from './finding.js';
import { checkHttp, checkRuns } from './host.js';

/** Reads every file that a run would, and that a request may ask for. */
async function readAll(path: string): Promise<Examination> {
  const config = await loadConfig(path);
  const stored = await checkChannelFiles(config);
  await createAttacker(config.attacker);
  for (const { name } of config.experiments) await loadListedExperiment(config, name);
  const antennas = stored ? antennasOf(stored) : (config.antennas ?? 1);
  return { config, antennas, powerDbm: config.powerDbm ?? stored?.powerDbm ?? 0 };
}

/** With no last will and no status, so that a transmitter takes no notice. */
function checkBroker({ prefix, ...access }: NonNullable<Config['mqtt']>, examination: Examination): Promise<Finding> {
  const connect = async (): Promise<string | Verdict> => {
    const session = await MqttSession.connect(access, examination.signal);
    examination.broker = { session, prefix };
    const detail = `connected to ${session.label}`;
    return session.isPrivate ? detail : warning(`${detail}, which the network can read`, 'use an mqtts:// url');
  };
  return check('broker', connect, ({ code, message }) => {
    if (code === 'bad-input') return 'mend the file or variable that "mqtt" names';
    if (/authori[sz]ed|password/i.test(message)) return 'set mqtt.username, and mqtt.passwordFile or mqtt.passwordEnv';
    if (/certificate/i.test(message)) return "set mqtt.caFile, and use the name in the broker's certificate";
    return 'start the broker, as with "sudo systemctl start mosquitto", or correct mqtt.url';
  });
}

/** Checks a config and all that it names, in the order in which one depends on the other. */
export async function* examine(path: string, signal?: AbortSignal): AsyncGenerator<Finding> {
  let examination: Examination | undefined;
  const read = async (): Promise<string> => {
    examination = { ...(await readAll(path)), signal };
    return `${path} and the files that it names are valid`;
  };
  yield await check('config', read, () => 'correct what is named above; "irsd init" writes a config that loads');
  if (!examination) return;
  const { runs, http, mqtt, surfaces, receivers } = examination.config;
  yield await checkRuns(runs);
  yield await checkHttp(http);
  try {
    if (mqtt) yield await checkBroker(mqtt, examination);
    for (const owner of PARTIES) if (surfaces[owner]) yield* checkSurface(owner, surfaces[owner], examination);
    if (receivers) yield* checkReceivers(receivers, examination);
  } finally {
    await examination.broker?.session.close();
  }
}
