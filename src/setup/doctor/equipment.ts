// Checks of boards and receivers. They open each as a run would, and set no pattern.
import { randomUUID } from 'node:crypto';
import type { SurfaceConfig } from '../../boards/config.js';
import { tilesOf } from '../../boards/declared.js';
import type { Shape } from '../../boards/driver.js';
import { withBoard } from '../../boards/open.js';
import type { Config } from '../../config/schema.js';
import type { Broker } from '../../control/permit/announcer.js';
import { signalRates } from '../../control/cycle/measured-rates.js';
import { systemClock } from '../../core/clock.js';
import type { IrsdError } from '../../core/errors.js';
import { silentLogger } from '../../core/logger.js';
import { toList, type ComplexList } from '../../math/complex.js';
import { subcarriersOf, type Band } from '../../model/band.js';
import { uniformBeamformer, type BySurface, type Owner } from '../../model/channel.js';
import { codebookDoubts, readingDoubts } from '../../model/plausible.js';
import type { Reading } from '../../model/reading.js';
import { mapReceivers, receiversOf, type ByReceiver, type ReceiverName } from '../../model/receivers.js';
import type { ReceiverConfig } from '../../receivers/config.js';
import { openReceiver } from '../../receivers/open.js';
import { parseAddress } from '../../transports/address.js';
import { check, warning, type Finding, type Verdict } from './finding.js';
import { checkPort } from './host.js';

/** A reading this near the stated noise cannot show what a pattern changes. */
const LEAST_MARGIN_DB = 3;

const IN_USE = 'irsd is running; stop it to check this too';

export interface Examination extends Band {
  config: Config;
  antennas: number;
  powerDbm: number;
  broker?: Broker;
  /** A daemon has the equipment: a greeting or a request of ours would disturb it. */
  isInUse?: boolean;
  /** As far as they are known. */
  shapes: Partial<BySurface<Shape>>;
  signal?: AbortSignal;
}

function boardFix({ code, message }: IrsdError, owner: Owner): string {
  if (/another program/.test(message)) return 'stop the program that holds the port, which may be a running irsd';
  if (code === 'board') return `make surfaces.${owner} agree with the board, which "irsd board identify" describes`;
  return `check the board's power and cable or bridge, and the driver and url under surfaces.${owner}`;
}

export async function* checkSurface(
  owner: Owner,
  surface: SurfaceConfig,
  { config, signal, shapes, isInUse }: Examination,
): AsyncGenerator<Finding, void, void> {
  const subject = `${owner} board`;
  if (surface.driver === 'simulated') return yield { subject, outcome: 'ok', detail: 'simulated' };
  if (isInUse) return yield { subject, outcome: 'skipped', detail: IN_USE };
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
  const greet = (): Promise<string | Verdict> =>
    withBoard(
      surface,
      { clock: systemClock, logger: silentLogger, mqtt: config.mqtt, signal },
      ({ identity, codebook }) => {
        const doubt = codebookDoubts(codebook, `surfaces.${owner}.codebook`).at(0);
        const { driver, label, rows, columns, levels, firmware, serialNumber } = (shapes[owner] = identity);
        const version = (firmware ? `, firmware ${firmware}` : '') + (serialNumber ? `, serial ${serialNumber}` : '');
        const detail = `${driver} at ${label}: ${rows} x ${columns} cells, ${levels} levels${version}`;
        return Promise.resolve(
          doubt ? warning(doubt.message, 'give magnitudeDb in dB and phaseDeg in degrees') : detail,
        );
      },
    );
  yield await check(subject, greet, (error) => boardFix(error, owner));
}

const RECEIVER_FIXES: Partial<Record<ReceiverConfig['kind'], string>> = {
  mqtt: 'start the program beside the radio (see examples/receiver.py), with the same broker, prefix and reading',
  scpi: "check the instrument's address, that its raw socket is switched on, and the commands",
  command: 'run the command by hand: it must print one reading as JSON, and exit with status 0',
};

const evenPilot = (bench: Examination): ComplexList =>
  toList(uniformBeamformer(bench.antennas * subcarriersOf(bench), bench.powerDbm));

async function checkReceiver(
  name: ReceiverName,
  settings: ReceiverConfig,
  examination: Examination,
  onReading: (reading: Reading, noiseDbm: number) => void,
): Promise<Finding> {
  const { antennas, frequenciesHz, powerDbm, broker, signal } = examination;
  const subject = `${name} receiver`;
  if (settings.kind === 'simulated') return { subject, outcome: 'ok', detail: 'simulated' };
  if (examination.isInUse) return { subject, outcome: 'skipped', detail: IN_USE };
  if (settings.kind === 'mqtt' && !broker) return { subject, outcome: 'skipped', detail: 'needs the broker' };
  const read = async (): Promise<string | Verdict> => {
    const receiver = await openReceiver(settings, { name, antennas, frequenciesHz, clock: systemClock, mqtt: broker });
    const beamformer = settings.reading === 'power' ? evenPilot(examination) : undefined;
    const reading = await receiver.read({ id: randomUUID(), beamformer }, signal).finally(() => receiver.close());
    onReading(reading, settings.noiseDbm);
    const doubt = readingDoubts(reading, receiver.label, { powerDbm, noiseDbm: settings.noiseDbm }).at(0);
    if (doubt) return warning(doubt.message, 'calibrate the receiver, so that it gives dBm or true amplitude gains');
    const band = frequenciesHz ? ` on ${frequenciesHz.length} subcarriers` : '';
    if (!('powerDbm' in reading)) return `${receiver.label} gives a gain for each of ${antennas} antennas${band}`;
    const detail = `${receiver.label} reads ${reading.powerDbm.toFixed(1)} dBm${band}`;
    if (reading.powerDbm >= settings.noiseDbm + LEAST_MARGIN_DB) return detail;
    return warning(
      `${detail}, which is noise`,
      'none if Alice is off; otherwise check the antenna, tuning and noiseDbm',
    );
  };
  return check(subject, read, () => RECEIVER_FIXES[settings.kind] ?? `check receivers.${name}`);
}

/** Ends with the rate as the bench stands, which is what a design's gain is measured from. */
export async function* checkReceivers(
  receivers: ByReceiver<ReceiverConfig>,
  examination: Examination,
): AsyncGenerator<Finding, void, void> {
  const names = receiversOf(receivers);
  const found = new Map<ReceiverName, [Reading, number]>();
  for (const name of names) {
    yield await checkReceiver(name, receivers[name], examination, (...read) => found.set(name, read));
  }
  if (found.size < names.length) return;
  const all = Object.fromEntries(found) as unknown as ByReceiver<[Reading, number]>;
  const beamformer = evenPilot(examination);
  const { secrecy } = signalRates(
    { readings: mapReceivers(all, ([reading]) => reading) },
    { beamformer, frequenciesHz: examination.frequenciesHz, colluding: examination.config.solver.colluding },
    mapReceivers(all, ([, noiseDbm]) => noiseDbm),
  );
  yield {
    subject: names.length > 1 ? 'secrecy rate' : "Bob's rate",
    outcome: 'ok',
    detail: `${secrecy.toFixed(2)} bit/s/Hz, read with the surfaces as they stand`,
  };
}
