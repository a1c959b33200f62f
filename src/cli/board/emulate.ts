import { IrsdError } from '../../core/errors.js';
import { describeShape } from '../../boards/driver.js';
import { patternToText } from '../../formats/pattern-text.js';
import { createEmulator, evenFaults, serveEmulator, type EmulatorOptions } from '../../emulators/emulator.js';
import type { FaultsInput } from '../../emulators/emulator-options.js';
import { servePowerMeters } from '../../emulators/power-meters.js';
import { serveVna } from '../../emulators/vna-room.js';
import { eavesdroppersOf, mapReceivers, receiverTitle } from '../../model/receivers.js';
import { createLogger } from '../printing/logger.js';
import { print, printable, printJson } from '../printing/output.js';
import { stopSignal } from '../signals.js';
import { accessOf, type MqttFlags } from './flags.js';
import { untilStopped } from './until-stopped.js';

export interface EmulateFlags extends MqttFlags, Omit<EmulatorOptions, 'driver' | 'faults' | 'clock'> {
  listen: string;
  faults?: string;
  meters?: number;
  vna?: number;
  eavesdroppers?: number;
  json?: boolean;
  quiet?: boolean;
}

/** "0.05" spreads that chance over every kind; "drop=0.01,bootNoise" sets switches by name. */
function faultsOf(text: string | undefined): FaultsInput {
  const faults = {};
  for (const item of text?.split(',') ?? []) {
    const [, name, number] = /^(?:([a-z]+)(?:=|$))?([\d.e-]*)$/i.exec(item.trim()) ?? [];
    if (Number.isNaN(Number(number)) || (!name && !number)) {
      throw new IrsdError(
        'bad-input',
        `--faults: found ${JSON.stringify(item)}, expected a chance, or one as in drop=0.01`,
      );
    }
    Object.assign(faults, name ? { [name]: number === '' || Number(number) } : evenFaults(Number(number)));
  }
  return faults;
}

export async function emulateBoard(driver: EmulatorOptions['driver'], flags: EmulateFlags): Promise<void> {
  const signal = stopSignal();
  const { seed, baud, rows, columns, levels, slots, firmware, panels, serialNumber, eavesdroppers } = flags;
  if (eavesdroppers !== undefined && (flags.meters ?? flags.vna) === undefined) {
    throw new IrsdError('bad-input', '--eavesdroppers goes with --meters or --vna');
  }
  const emulator = createEmulator({
    driver,
    faults: faultsOf(flags.faults),
    seed,
    baud,
    rows,
    columns,
    levels,
    slots,
    firmware,
    panels,
    serialNumber,
  });
  const logger = createLogger();
  const served = await serveEmulator(emulator, flags.listen, { mqtt: accessOf(flags), logger, signal });
  try {
    const meters =
      flags.meters === undefined ? undefined : await servePowerMeters(emulator, flags.meters, seed, eavesdroppers);
    const vna = flags.vna === undefined ? undefined : await serveVna(emulator, flags.vna, { seed, eavesdroppers });
    const shape = { rows: emulator.rows, columns: emulator.columns, levels: emulator.levels };
    const say = (record: object, text: string): void => (flags.json ? printJson(record) : print(printable(text)));
    const urls = meters && mapReceivers(meters, ({ url }) => url);
    const others = urls ? eavesdroppersOf(urls).map((name) => ` and ${receiverTitle(name)}'s at ${urls[name]}`) : [];
    const beside = urls
      ? `, Bob's meter at ${urls.bob}${others.join('')}`
      : vna
        ? `, network analyser at ${vna.url}`
        : '';
    say(
      { type: 'listening', url: served.url, driver, ...shape, meters: urls, vna: vna?.url },
      `${driver} with ${describeShape(shape)} at ${served.url}${beside}`,
    );
    if (!flags.quiet) {
      emulator.latches.subscribe((states) => say({ type: 'latch', states }, patternToText(states, shape.levels)));
      emulator.incidents.subscribe((fault) =>
        flags.json ? printJson({ type: 'fault', fault }) : logger.info({}, `fault: ${fault}`),
      );
    }
    await untilStopped(signal);
    await Promise.all(Object.values({ ...meters }).map((meter) => meter.close()));
    await vna?.close();
  } finally {
    await served.close();
  }
}
