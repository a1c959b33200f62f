import { createAttacker } from '../../attackers/create.js';
import { codebooksOver } from '../../boards/codebooks.js';
import { declaredShape } from '../../boards/config.js';
import { loadConfig } from '../../config/load.js';
import type { Config } from '../../config/schema.js';
import { checkChannelFiles } from '../../control/bench/channel-fit.js';
import { antennasOf, mapSurfaces, OWNERS } from '../../model/channel.js';
import { MqttSession } from '../../transports/mqtt-session.js';
import { loadListedExperiment } from '../../service/experiments.js';
import { designSize } from './design-size.js';
import { checkReceivers, checkSurface, type Examination } from './equipment.js';
import { check, warning, type Finding, type Verdict } from './finding.js';
import { checkHttp, checkRuns } from './host.js';
import { TopicProbe } from './topics.js';

/** Reads every file that a run would, and that a request may ask for. */
async function readAll(path: string): Promise<Examination> {
  const config = await loadConfig(path);
  const stored = await checkChannelFiles(config);
  await createAttacker(config.attacker);
  for (const { name } of config.experiments) await loadListedExperiment(config, name);
  const antennas = stored ? antennasOf(stored) : (config.antennas ?? 1);
  const frequenciesHz = config.frequenciesHz ?? stored?.frequenciesHz;
  mapSurfaces(config.surfaces, (surface, owner) => codebooksOver(surface, frequenciesHz, `surfaces.${owner}`));
  const shapes: Examination['shapes'] = mapSurfaces(config.surfaces, (surface) => {
    const { rows = 0, columns = 0, levels = 2 } = declaredShape(surface);
    return { rows, columns, levels };
  });
  // A channel file may have a hostile surface that irsd does not drive, and sizes a simulated one.
  for (const owner of OWNERS) {
    const model = stored?.surfaces[owner];
    if (model) shapes[owner] = { rows: 1, columns: model.grouping.elementOf.length, levels: model.codebook.re.length };
  }
  return { config, shapes, antennas, frequenciesHz, powerDbm: config.powerDbm ?? stored?.powerDbm ?? 0 };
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
  const { config, shapes, antennas } = examination;
  const { runs, http, mqtt, surfaces, receivers, solver } = config;
  yield await checkRuns(runs);
  yield await checkHttp(http);
  try {
    if (mqtt) yield await checkBroker(mqtt, examination);
    const probe = examination.broker && (await TopicProbe.listen(examination.broker, config, signal));
    examination.isInUse = probe?.daemonRuns;
    for (const owner of OWNERS) if (surfaces[owner]) yield* checkSurface(owner, surfaces[owner], examination);
    if (receivers) yield* checkReceivers(receivers, examination);
    // Last, since the boards tell the design's size, and a broker may hang up on it.
    if (probe)
      yield {
        subject: 'topics',
        ...(await probe.check(designSize(shapes, antennas, solver, examination), examination)),
      };
  } finally {
    await examination.broker?.session.close();
  }
}
