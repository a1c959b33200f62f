// Checks of boards and receivers. They open each as a run would, and set no pattern.
import { randomUUID } from 'node:crypto';
import type { SurfaceConfig } from '../../boards/config.js';
import { tilesOf } from '../../boards/declared.js';
import { withBoard } from '../../boards/open.js';
import type { Config } from '../../config/schema.js';
import type { Broker } from '../../control/permit/announcer.js';
import { measuredRates } from '../../control/cycle/measured-rates.js';
import { systemClock } from '../../core/clock.js';
import type { IrsdError } from '../../core/errors.js';
import { silentLogger } from '../../core/logger.js';
import { toList } from '../../math/complex.js';
import { byParty, PARTIES, uniformBeamformer, type ByParty, type Party } from '../../model/channel.js';
import type { Reading } from '../../model/reading.js';
import type { ReceiverConfig } from '../../receivers/config.js';
import { openReceiver } from '../../receivers/open.js';
import { parseAddress } from '../../transports/address.js';
import { check, warning, type Finding, type Verdict } from './finding.js';
import { checkPort } from './host.js';

/** A reading this near the stated noise cannot show what a pattern changes. */
const LEAST_MARGIN_DB = 3;

export interface Examination {
  config: Config;
  antennas: number;
  powerDbm: number;
  broker?: Broker;
  signal?: AbortSignal;
}

function boardFix({ code, message }: IrsdError, owner: Party): string {
  if (/another program/.test(message)) return 'stop the program that holds the port, which may be a running irsd';
  if (code === 'board') return `make surfaces.${owner} agree with the board, which "irsd board identify" describes`;
  return `check the board's power and cable or bridge, and the driver and url under surfaces.${owner}`;
}

export async function* checkSurface(
  owner: Party,
  surface: SurfaceConfig,
  { config, signal }: Examination,
): AsyncGenerator<Finding, void, void> {
  const subject = `${owner} board`;
  if (surface.driver === 'simulated') return yield { subject, outcome: 'ok', detail: 'simulated' };
  const urls = new Set(tilesOf(surface).flatMap((strip) => strip.flatMap(({ url }) => url ?? [])));
  let hasPorts = true;
  for (const address of [...urls].map(parseAddress)) {
    // A COM port of Windows is no file.
    if (address.scheme !== 'serial' || process.platform === 'win32') continue;
    const finding = await checkPort(`${owner} port`, address.path);
    hasPorts &&= finding.outcome !== 'failed';
    yield finding;
  }
  if (!hasPorts) return yield { subject, outcome: 'skipped', detail: 'needs its port' };
  const greet = (): Promise<string> =>
    withBoard(surface, { clock: systemClock, logger: silentLogger, mqtt: config.mqtt, signal }, ({ identity }) => {
      const { driver, label, rows, columns, levels, firmware } = identity;
      const version = firmware ? `, firmware ${firmware}` : '';
      return Promise.resolve(`${driver} at ${label}: ${rows} x ${columns} cells, ${levels} levels${version}`);
    });
  yield await check(subject, greet, (error) => boardFix(error, owner));
}

const RECEIVER_FIXES: Partial<Record<ReceiverConfig['kind'], string>> = {
  mqtt: 'start the program beside the radio (see examples/receiver.py), with the same broker, prefix and reading',
  scpi: "check the instrument's address, that its raw socket is switched on, and the commands",
  command: 'run the command by hand: it must print one reading as JSON, and exit with status 0',
};

async function checkReceiver(
  party: Party,
  settings: ReceiverConfig,
  examination: Examination,
  onReading: (reading: Reading, noiseDbm: number) => void,
): Promise<Finding> {
  const { antennas, powerDbm, broker, signal } = examination;
  const subject = `${party} receiver`;
  if (settings.kind === 'simulated') return { subject, outcome: 'ok', detail: 'simulated' };
  if (settings.kind === 'mqtt' && !broker) return { subject, outcome: 'skipped', detail: 'needs the broker' };
  const read = async (): Promise<string | Verdict> => {
    const receiver = await openReceiver(settings, { party, antennas, clock: systemClock, mqtt: broker });
    const beamformer = settings.reading === 'power' ? toList(uniformBeamformer(antennas, powerDbm)) : undefined;
    const reading = await receiver.read({ id: randomUUID(), beamformer }, signal).finally(() => receiver.close());
    onReading(reading, settings.noiseDbm);
    if (!('powerDbm' in reading)) return `${receiver.label} gives a gain for each of ${antennas} antennas`;
    const detail = `${receiver.label} reads ${reading.powerDbm.toFixed(1)} dBm`;
    if (reading.powerDbm >= settings.noiseDbm + LEAST_MARGIN_DB) return detail;
    return warning(
      `${detail}, which is noise`,
      'none if Alice is off; otherwise check the antenna, tuning and noiseDbm',
    );
  };
  return check(subject, read, () => RECEIVER_FIXES[settings.kind] ?? `check receivers.${party}`);
}

/** Ends with the secrecy rate as the bench stands, which is what a design's gain is measured from. */
export async function* checkReceivers(
  receivers: ByParty<ReceiverConfig>,
  examination: Examination,
): AsyncGenerator<Finding, void, void> {
  const readings: Partial<ByParty<Reading>> = {};
  const noiseDbm = byParty(() => NaN);
  for (const party of PARTIES) {
    yield await checkReceiver(
      party,
      receivers[party],
      examination,
      (...read) => ([readings[party], noiseDbm[party]] = read),
    );
  }
  const { bob, eve } = readings;
  if (!bob || !eve) return;
  const beamformer = toList(uniformBeamformer(examination.antennas, examination.powerDbm));
  const { secrecy } = measuredRates({ bob, eve }, beamformer, noiseDbm);
  yield {
    subject: 'secrecy rate',
    outcome: 'ok',
    detail: `${secrecy.toFixed(2)} bit/s/Hz, read with the surfaces as they stand`,
  };
}
