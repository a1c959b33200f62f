import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Device } from '../src/emulators/devices/device.js';
import { createNativeDevice } from '../src/emulators/devices/native.js';
import { projectRoot } from './files.js';

export const toHex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).toUpperCase().padStart(2, '0')).join(' ');
export const fromHex = (text: string): Uint8Array => Uint8Array.from(Buffer.from(text.replaceAll(' ', ''), 'hex'));

export const goldenVectors = (): string[] =>
  readFileSync(join(projectRoot, 'firmware-protocol/vectors.txt'), 'utf8')
    .split(/\r?\n/)
    .filter((line) => line !== '' && !line.startsWith('#'));

/** Plays the host's lines of the golden vectors' format to the TypeScript device, and writes down what it does. */
export class Transcript {
  readonly lines: string[] = [];
  private device?: Device;

  constructor(private readonly onSent: (bytes: Uint8Array) => void = () => undefined) {}

  play(line: string): void {
    this.lines.push(line);
    if (line.startsWith('>')) return this.device!.receive(fromHex(line.slice(2)));
    if (line.startsWith('board')) this.device = this.create(line.split(' ').slice(1).map(Number));
    this.device!.powerOn();
  }

  private create([rows, columns, levels, maxPayloadBytes, slots, readBack, bootId]: number[]): Device {
    return createNativeDevice(
      { rows, columns, levels, maxPayloadBytes, slots, readBack: readBack === 1, bootId, firmware: 'vectors' },
      {
        send: (bytes) => {
          this.lines.push(`< ${toHex(bytes)}`);
          this.onSent(bytes);
        },
        latched: (cells) => this.lines.push(`= ${cells.join(' ')}`),
        hangUp: () => this.lines.push('hang up'),
      },
    );
  }
}
