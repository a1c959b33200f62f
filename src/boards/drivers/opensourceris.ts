import { hasCode, IrsdError } from '../../core/errors.js';
import { samePattern, type Pattern } from '../../model/grouping.js';
import type { Driver, Greeting, Protocol } from '../driver.js';
import { PatternLost, type Wire } from '../wire.js';
import { measuredReflections } from './opensourceris-reflection.js';

const SHAPE = { rows: 16, columns: 16, levels: 2 };
const USUAL_HZ = 5.53e9;
const LONGEST_ANSWER = 68;
const MAX_LINE = 256;
/** A debug build follows #OK with a line on each of its two ports, and is deaf until both have gone out. */
const DEBUG_LINE_MS = 25;

function toHex(pattern: Pattern): string {
  const digit = (at: number): number => 8 * pattern[at] + 4 * pattern[at + 1] + 2 * pattern[at + 2] + pattern[at + 3];
  return Array.from({ length: pattern.length / 4 }, (_, index) => digit(4 * index).toString(16)).join('');
}

function fromHex(hex: string): Pattern {
  return [...hex].flatMap((digit) => [3, 2, 1, 0].map((bit) => (parseInt(digit, 16) >> bit) & 1));
}

/** Lines with no checksum and no ids. Only a read-back shows what was latched, and only order shows what is stale. */
class OpenSourceRis implements Protocol {
  private partialLine = '';
  private onLine: ((line: string) => void) | undefined;
  private firmware: string | undefined;
  private hasChattered = false;

  constructor(private readonly wire: Wire) {}

  receive(bytes: Uint8Array): void {
    const lines = (this.partialLine + Buffer.from(bytes).toString('latin1')).split('\n');
    this.partialLine = lines.pop()?.slice(-MAX_LINE) ?? '';
    for (const line of lines.map((text) => text.trimEnd())) {
      this.firmware = /^Firmware version: ([\d.]{1,16})$/.exec(line)?.[1] ?? this.firmware;
      this.hasChattered ||= !line.includes('#');
      if (line.endsWith('#READY!')) this.wire.disturb(new PatternLost(`${this.wire.label} rebooted`));
      else this.onLine?.(line);
    }
  }

  async greet(): Promise<Greeting> {
    // The space aborts half a frame. No other command has this answer, so all that comes before it is stale.
    await this.ask(' \n?Vext', /#\s*-?[\d.]+ V$/);
    return { ...SHAPE };
  }

  /** Firmware 1.0 is known by its silence. An answer can be lost or damaged, so only two in a row that agree count. */
  async describe(): Promise<Partial<Greeting>> {
    let serialNumber = await this.askSerialNumber();
    if (serialNumber === undefined && this.firmware === '1.0') return { firmware: this.firmware };
    for (let attempt = 0; attempt < 2; attempt++) {
      const before = serialNumber;
      serialNumber = await this.askSerialNumber();
      if (serialNumber === before) return { firmware: this.firmware ?? (serialNumber ? '1.1' : '1.0'), serialNumber };
    }
    throw new IrsdError('timeout', `${this.wire.label} did not give the same serial number twice`);
  }

  async set(pattern: Pattern): Promise<void> {
    await this.ask(`!0x${toHex(pattern).toUpperCase()}`, /#OK$/);
    if (this.hasChattered) {
      this.hasChattered = false;
      await this.wire.pause(DEBUG_LINE_MS);
    }
    if (!(await this.holds(pattern))) {
      throw new IrsdError('board', `${this.wire.label} read back another pattern than it was sent`);
    }
  }

  async holds(pattern: Pattern | undefined): Promise<boolean> {
    const held = await this.readOnce();
    return pattern === undefined || samePattern(held, pattern);
  }

  /** A damaged digit is still a digit, so two readings must agree. */
  async read(): Promise<Pattern> {
    const held = await this.readOnce();
    if (await this.holds(held)) return held;
    throw new IrsdError('board', `${this.wire.label} gave two different read-backs in a row`);
  }

  private async askSerialNumber(): Promise<string | undefined> {
    try {
      return (await this.ask(' \n?SerialNo', /#SerNo: +(\w{1,8})$/))[1];
    } catch (error) {
      if (!hasCode(error, 'timeout')) throw error;
      return undefined;
    }
  }

  private async readOnce(): Promise<Pattern> {
    const [, hex] = await this.ask('?Pattern', /#0X([0-9A-F]{64})$/);
    return fromHex(hex);
  }

  private ask(command: string, expected: RegExp): Promise<RegExpExecArray> {
    const listen = (answer: (match: RegExpExecArray) => void): void => {
      this.onLine = (line) => {
        const match = expected.exec(line);
        if (match) answer(match);
      };
    };
    return this.wire.exchange(Buffer.from(`${command}\n`), listen, { answerBytes: LONGEST_ANSWER });
  }
}

export const opensourceris: Driver = {
  schemes: ['serial', 'tcp', 'mqtt', 'mqtts'],
  shape: SHAPE,
  usbProduct: /Open.Source.RIS/i,
  pitchMm: { across: 20, down: 13 },
  band: { leastHz: 5.1e9, usualHz: USUAL_HZ, mostHz: 5.9e9 },
  reflections: (frequencyHz = USUAL_HZ) => measuredReflections(frequencyHz),
  // It never resends without one: half a frame would destroy the command, or a late #OK would answer it.
  resynchronisations: 4,
  start: (wire) => new OpenSourceRis(wire),
};
