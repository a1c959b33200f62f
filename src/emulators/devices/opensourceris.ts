import type { Device, EmulatorWiring } from './device.js';

const SIDE = 16;
const BUFFER_BYTES = 128;

export interface OpenSourceRisOptions {
  /** 1.1 by default. Firmware 1.0 has no serial number and no reset command. */
  firmware?: string;
  serialNumber?: number;
  /** Chatter like a debug build's, in lines that do not start with #. The one after #OK keeps it deaf for longer. */
  debugLines?: boolean;
}

class OpenSourceRisDevice implements Device {
  readonly rows = SIDE;
  readonly columns = SIDE;
  readonly levels = 2;
  private bits = 0n;
  /** Undefined while idle; otherwise it starts with ! or ?. */
  private frame: string | undefined;

  constructor(
    private readonly options: OpenSourceRisOptions,
    private readonly wiring: EmulatorWiring,
  ) {}

  powerOn(): void {
    this.frame = undefined;
    this.latch(0n);
    const serial = `Serial no.: ${this.isOld ? 0 : this.serial}`;
    const version = `Firmware version: ${this.options.firmware ?? '1.1'}`;
    this.say(['', 'Open Source RIS', version, serial, 'Row count: 16', 'Column count: 16', '', '#READY!'].join('\n'));
  }

  receive(bytes: Uint8Array): void {
    for (const character of Buffer.from(bytes).toString('latin1')) {
      const { frame } = this;
      this.frame = undefined;
      if (frame === undefined) {
        if (character === '!' || character === '?') this.frame = character;
      } else if (character === '\n') {
        // What came in behind a command is lost while it runs.
        if (this.run(frame.toLowerCase())) return;
      } else if ((frame[0] === '!' ? /[a-z\d=-]/i : /[a-z]/i).test(character) && frame.length < BUFFER_BYTES) {
        this.frame = frame + character;
      }
    }
  }

  private get isOld(): boolean {
    return this.options.firmware === '1.0';
  }

  private get serial(): string {
    return String(this.options.serialNumber ?? 0).padStart(3);
  }

  /** False if the frame means nothing, which gets no answer. */
  private run(frame: string): boolean {
    if (/^!0x[\da-f]{64}$/.test(frame)) {
      this.latch(BigInt(frame.slice(1)));
      this.say('#OK');
      if (this.options.debugLines) this.say('The pattern is latched, and the parser is idle');
    } else if (frame === '?pattern') {
      this.answer(`#0X${this.bits.toString(16).toUpperCase().padStart(64, '0')}`);
    } else if (frame === '?vext') {
      this.answer('#09.14 V');
    } else if (frame === '?serialno' && !this.isOld) {
      this.answer(`#SerNo: ${this.serial}`);
    } else if (frame === '!reset' && !this.isOld) {
      this.wiring.reboot();
    } else {
      return false;
    }
    return true;
  }

  private latch(bits: bigint): void {
    this.bits = bits;
    this.wiring.latched(Array.from(bits.toString(2).padStart(SIDE * SIDE, '0'), Number));
  }

  private answer(line: string): void {
    this.say(this.options.debugLines ? `Query complete\n${line}` : line);
  }

  private say(text: string): void {
    this.wiring.send(Buffer.from(`${text}\n`));
  }
}

export function createOpenSourceRisDevice(options: OpenSourceRisOptions, wiring: EmulatorWiring): Device {
  return new OpenSourceRisDevice(options, wiring);
}
