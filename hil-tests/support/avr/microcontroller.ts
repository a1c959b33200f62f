// A process that runs an ATmega328P binary, wired as firmware-protocol/atmega328p/README.md says.
// Arguments: the flash image, and the number of shift registers.
import { readFileSync } from 'node:fs';
import * as avr from 'avr8js';
import { ShiftRegisterChain } from './shift-registers.js';

export type ToMicrocontroller = { type: 'bytes'; bytes: Uint8Array } | { type: 'reset' };
export type FromMicrocontroller =
  | { type: 'bytes'; bytes: Uint8Array }
  | { type: 'pins'; pins: Uint8Array | undefined }
  | { type: 'booted'; baudRate: number }
  /** Sent on falling asleep. The lowest stack pointer is since the last reset. */
  | { type: 'idle'; awakeMs: number; lowestStackAddress: number };

const CLOCK_HZ = 16e6;
const LAST_RAM_ADDRESS = 0x8ff;
const SLEEP_OPCODE = 0x9588;
const INSTRUCTIONS_PER_SLICE = 50_000;
/** avr8js runs SLEEP as a no-op, so a sleeping program is one that keeps returning to it with nothing to read. */
const SLEEPS_WHEN_IDLE = 3;

const flash = new Uint8Array(32 * 1024);
flash.set(readFileSync(process.argv[2]));
const eeprom = new avr.EEPROMMemoryBackend(1024);
let received: number[] = [];
let transmitted: number[] = [];

/** One channel carries bytes and pins in order, so the pins are known before the acknowledgement is. */
function report(message?: FromMicrocontroller): void {
  if (transmitted.length > 0) process.send?.({ type: 'bytes', bytes: Uint8Array.from(transmitted) });
  transmitted = [];
  if (message) process.send?.(message);
}

const chain = new ShiftRegisterChain(Number(process.argv[3]), (pins) => report({ type: 'pins', pins }));

function boot() {
  const cpu = new avr.CPU(new Uint16Array(flash.buffer), LAST_RAM_ADDRESS + 1 - 0x100);
  new avr.AVREEPROM(cpu, eeprom);
  const uart = new avr.AVRUSART(cpu, avr.usart0Config, CLOCK_HZ);
  uart.onByteTransmit = (byte) => transmitted.push(byte);
  const port = new avr.AVRIOPort(cpu, avr.portDConfig);
  const isHigh = (pin: number) => port.pinState(pin) === avr.PinState.High;
  const driveChain = () =>
    chain.drive({
      data: isHigh(4),
      clock: isHigh(5),
      latch: isHigh(6),
      // A resistor pulls /OE up while the pin is an input.
      outputEnabled: port.pinState(7) === avr.PinState.Low,
    });
  port.addListener(driveChain);
  driveChain();
  return { cpu, uart, sleeps: 0, hasSlept: false, lowestStackAddress: LAST_RAM_ADDRESS };
}

let chip = boot();
let isRunning = false;

function runSlice(): void {
  const { cpu, uart } = chip;
  for (let i = 0; i < INSTRUCTIONS_PER_SLICE && chip.sleeps < SLEEPS_WHEN_IDLE; i++) {
    // While the UART is off, bytes are lost, as on a real line.
    if (!uart.rxBusy && received.length > 0) uart.writeByte(received.shift()!);
    if (uart.rxBusy) chip.sleeps = 0;
    else if (cpu.progMem[cpu.pc] === SLEEP_OPCODE) chip.sleeps++;
    avr.avrInstruction(cpu);
    cpu.tick();
    // Not between the two writes that move the stack pointer, which are made with interrupts off.
    if (cpu.SP < chip.lowestStackAddress && cpu.interruptsEnabled) chip.lowestStackAddress = cpu.SP;
  }
  report();
  isRunning = chip.sleeps < SLEEPS_WHEN_IDLE;
  if (isRunning) return void setImmediate(runSlice);
  report({ type: 'idle', awakeMs: (1000 * cpu.cycles) / CLOCK_HZ, lowestStackAddress: chip.lowestStackAddress });
  if (!chip.hasSlept) report({ type: 'booted', baudRate: uart.baudRate });
  chip.hasSlept = true;
}

function wake(): void {
  chip.sleeps = 0;
  if (!isRunning) runSlice();
}

process.on('disconnect', () => process.exit());
process.on('message', (message: ToMicrocontroller) => {
  if (message.type === 'reset') {
    received = [];
    chip = boot();
  } else {
    for (const byte of message.bytes) received.push(byte);
  }
  wake();
});
wake();
