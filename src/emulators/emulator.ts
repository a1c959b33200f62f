import { systemClock, type Clock } from '../core/clock.js';
import { Emitter } from '../core/emitter.js';
import { IrsdError } from '../core/errors.js';
import { validate } from '../core/validate.js';
import { seededRandom, type Random } from '../math/random.js';
import type { Pattern } from '../model/grouping.js';
import type { Connector, Link, LinkHandlers } from '../transports/link.js';
import { damage, drawFault, noise } from './damage.js';
import type { Device } from './devices/device.js';
import { MODELS, type Model } from './devices/models.js';
import {
  emulatorSchema,
  FAULT_KINDS,
  faultsSchema,
  type EmulatorSettings,
  type EmulatorSettingsInput,
  type FaultKind,
  type Faults,
  type FaultsInput,
} from './emulator-options.js';
import { Line, preciseClock } from './line.js';

export { evenFaults } from './emulator-options.js';
export { serveEmulator, type ServedEmulator } from './serve-emulator.js';

export type EmulatorOptions = EmulatorSettingsInput & { clock?: Clock };

const LABEL = 'emulator';

/** A board at the wire, with switches for what goes wrong in a lab. It starts booted, with every cell in state 0. */
export class Emulator {
  readonly driver: EmulatorSettings['driver'];
  readonly rows: number;
  readonly columns: number;
  readonly levels: number;
  /** Every latch, the clearing at a reboot included. */
  readonly latches = new Emitter<Pattern>();
  /** Every fault drawn by chance, and the cause of any crash. */
  readonly incidents = new Emitter<string>();
  /** A link in memory. A new one displaces the one before. */
  readonly connector: Connector = { label: LABEL, isPrivate: true, open: (handlers) => this.attach(handlers) };
  readonly traffic = { commands: 0, bytesIn: 0, bytesOut: 0 };
  private readonly model: Model;
  private readonly device: Device;
  private readonly random: Random;
  private readonly inbound: Line;
  private readonly outbound: Line;
  private readonly bootMs: number;
  private faults: Faults;
  private isFaulty = false;
  private latched: Pattern = [];
  private host: LinkHandlers | undefined;
  private deafUntilMs: number | undefined;
  private absentUntilMs = -Infinity;
  /** How the next answer is to go out. */
  private answering: { fault?: FaultKind; startMs?: number; delayMs?: number } = {};

  constructor(
    settings: EmulatorSettings,
    private readonly clock: Clock,
  ) {
    this.driver = settings.driver;
    this.model = MODELS[settings.driver];
    this.bootMs = settings.bootMs ?? this.model.bootMs;
    this.faults = settings.faults;
    this.setFaults(settings.faults);
    this.random = seededRandom(settings.seed, 'faults');
    this.inbound = new Line(clock, settings.baud);
    this.outbound = new Line(clock, settings.baud);
    this.device = this.model.create(settings, {
      send: (bytes) => this.send(bytes),
      latched: (cells) => this.latches.emit((this.latched = cells)),
      hangUp: () => this.host && this.outbound.carry(0, () => this.disconnect('it closed the connection')),
      reboot: () => this.reboot(),
      crash: (cause) => this.crash(cause),
    });
    ({ rows: this.rows, columns: this.columns, levels: this.levels } = this.device);
    this.device.powerOn();
  }

  /** What the cells hold now, whatever the board has told the host. */
  cells(): Pattern {
    return this.latched;
  }

  /** Replaces all the switches: `{}` turns every fault off. */
  setFaults(faults: FaultsInput): void {
    this.faults = validate(faultsSchema, faults, 'faults');
    this.isFaulty = FAULT_KINDS.some((kind) => this.faults[kind] > 0);
  }

  /** Clears the cells now, and is deaf until it has booted. */
  reboot(): void {
    this.inbound.clear();
    this.outbound.clear();
    const nowMs = this.clock.monotonicMs();
    this.deafUntilMs = nowMs + this.bootMs;
    this.absentUntilMs = this.model.isServer ? this.deafUntilMs : -Infinity;
    this.answering = {};
    if (this.model.isServer) this.disconnect('it rebooted');
    if (this.faults.bootNoise) this.send(noise(this.random));
    this.answering = { delayMs: this.bootMs };
    this.device.powerOn();
    this.answering = {};
  }

  /** Ignores all input for a time, and keeps its cells. `hang(0)` ends that. */
  hang(durationMs = Infinity): void {
    this.deafUntilMs = this.clock.monotonicMs() + durationMs;
  }

  /** Closes the link and cuts the power for a time. `unplug(0)` plugs it in again. */
  unplug(durationMs = Infinity): void {
    this.disconnect('it was unplugged');
    this.reboot();
    this.absentUntilMs = Math.max(this.absentUntilMs, this.clock.monotonicMs() + durationMs);
    this.hang(durationMs + this.bootMs);
  }

  /** For a server of this emulator to call when its client resets the connection. */
  noteReset(): void {
    if (this.model.isServer) this.crash('the client reset the connection');
  }

  private crash(cause: string): void {
    this.absentUntilMs = Infinity;
    this.disconnect('its server died');
    this.incidents.emit(`crash: ${cause}`);
  }

  private attach(handlers: LinkHandlers): Promise<Link> {
    if (this.clock.monotonicMs() < this.absentUntilMs) {
      return Promise.reject(new IrsdError('link', `cannot open the ${LABEL}: it is unplugged or down`));
    }
    this.disconnect('another host opened it');
    this.host = handlers;
    return Promise.resolve({
      write: (bytes) => {
        if (this.host === handlers) this.take(bytes);
      },
      close: () => Promise.resolve(this.host === handlers ? this.detach() : undefined),
    });
  }

  private detach(): void {
    this.host = undefined;
    this.inbound.clear();
    this.outbound.clear();
  }

  private disconnect(cause: string): void {
    const { host } = this;
    this.detach();
    host?.onClose(new IrsdError('link', `the ${LABEL} was lost: ${cause}`));
  }

  private isDeaf(): boolean {
    if (this.deafUntilMs !== undefined && this.clock.monotonicMs() >= this.deafUntilMs) this.deafUntilMs = undefined;
    return this.deafUntilMs !== undefined || (this.model.isDeafWhileAnswering === true && this.outbound.isBusy);
  }

  /** Each write of the host counts as one command. */
  private take(bytes: Uint8Array): void {
    this.traffic.commands++;
    this.traffic.bytesIn += bytes.length;
    const fault = this.isFaulty ? drawFault(this.faults, this.random) : undefined;
    if (fault) this.incidents.emit(fault);
    if (fault === 'reboot') return this.reboot();
    if (fault === 'hang') return this.hang(this.faults.hangMs);
    if (fault === 'unplug') return this.unplug(this.faults.unplugMs);
    const sparesCommand = fault === 'noise' || (fault === 'corrupt' && this.model.isServer);
    const ofAnswer = fault && (sparesCommand || this.random.uniform() < 0.5) ? fault : undefined;
    for (const piece of damage(bytes, ofAnswer ? undefined : fault, this.faults.lateMs, this.random)) {
      const deliver = (startMs?: number): void => {
        if (this.isDeaf()) return;
        this.answering = { fault: ofAnswer, startMs };
        this.device.receive(piece.bytes);
      };
      this.inbound.carry(piece.bytes.length, deliver, piece.delayMs);
    }
  }

  private send(bytes: Uint8Array): void {
    const { fault, startMs, delayMs = 0 } = this.answering;
    this.traffic.bytesOut += bytes.length;
    for (const piece of damage(bytes, fault, this.faults.lateMs, this.random)) {
      if (piece.bytes.length === 0 || !this.host) continue;
      this.outbound.carry(piece.bytes.length, () => this.host?.onData(piece.bytes), delayMs + piece.delayMs, startMs);
    }
  }
}

export function createEmulator({ clock, ...options }: EmulatorOptions): Emulator {
  const settings = validate(emulatorSchema, options, 'emulator');
  return new Emulator(settings, clock ?? (settings.baud ? preciseClock : systemClock));
}
