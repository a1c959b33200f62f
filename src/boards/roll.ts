// Who is at each address. Ports change names after a USB reset, and a pattern must never reach another board.
import { IrsdError } from '../core/errors.js';
import { describeUsb, isSameUsb, type UsbDevice } from '../transports/usb.js';
import { describeShape, type Greeting } from './driver.js';
import { Refused } from './wire.js';

const WAY_OUT = 'If the boards are where they should be, run "irsd ctl accept-boards", or start irsd again';

/** All that can tell one board from another. */
export interface Marks extends Greeting {
  usb?: UsbDevice;
}

export interface Place {
  /** The same for every opening of one configured board. Absent for a board that no address names. */
  key?: string;
  label: string;
  /** As the config states it: the board's own, or its USB device's. */
  serialNumber?: string;
  /** The system deals this address out, as it does a port's name. A host, a topic or a USB socket is the user's. */
  isDealt: boolean;
}

/** Resolves with true if the board answers now, on a link that is known to lead to it. */
type Answers = () => Promise<boolean>;

const describeSerial = (serialNumber?: string): string =>
  serialNumber === undefined ? 'no serial number' : `serial number ${serialNumber}`;

/** A socket does not count: cables that were both pulled out may have gone back crosswise. */
const looks = (marks: Marks): string =>
  JSON.stringify([describeShape(marks), marks.firmware, marks.serialNumber, marks.usb?.id, marks.usb?.serialNumber]);

/** The boards of one bench. It outlives their openings, so a swap is also caught while the bench is closed. */
export class BoardRoll {
  readonly remembered = new Map<string, Marks>();
  readonly open = new Set<RollEntry>();

  /** Takes the boards that are opened next for the right ones. */
  forget(): void {
    this.remembered.clear();
  }
}

/** One open board's line in the roll. Each check throws unless the board is the one that was first found there. */
export class RollEntry {
  private marks: Marks | undefined;

  constructor(
    private readonly roll: BoardRoll,
    private readonly place: Place,
    private readonly answers: Answers,
  ) {
    this.marks = place.key === undefined ? undefined : roll.remembered.get(place.key);
  }

  /** Before a byte is sent, since even a greeting may disturb another device. */
  checkUsb(usb: UsbDevice | undefined): void {
    if (!this.marks || isSameUsb(this.marks.usb, usb)) return;
    throw new Refused(this.change(`leads to ${describeUsb(usb)}, and led to ${describeUsb(this.marks.usb)}`));
  }

  checkBoard(found: Marks): void {
    const { key, label, serialNumber: stated } = this.place;
    if (stated !== undefined && stated !== found.serialNumber && stated !== found.usb?.serialNumber) {
      const has = `${describeSerial(found.serialNumber)}${found.usb ? `, on ${describeUsb(found.usb)}` : ''}`;
      throw new IrsdError('board', `${label} has ${has}, and the config's serialNumber is ${stated}`);
    }
    const first = (this.marks ??= found);
    if (describeShape(found) !== describeShape(first)) {
      throw new Refused(this.change(`has ${describeShape(found)}, and had ${describeShape(first)}`));
    }
    if (found.firmware !== first.firmware) {
      throw new Refused(this.change(`calls itself "${found.firmware}", and was "${first.firmware}"`));
    }
    // No refusal: a lost answer looks like a board with no serial number, so it is worth asking again.
    if (found.serialNumber !== first.serialNumber) {
      const [now, before] = [found, first].map(({ serialNumber }) => describeSerial(serialNumber));
      throw new IrsdError('board', this.change(`has ${now}, and had ${before}`));
    }
    if (key !== undefined) this.roll.remembered.set(key, first);
    this.roll.open.add(this);
  }

  /** After a reopening. A board that looks like another is itself only if the other is known to be elsewhere. */
  async checkTwins(): Promise<void> {
    const { marks, place } = this;
    if (!marks || !place.isDealt) return;
    for (const other of this.roll.open) {
      if (other === this || !other.place.isDealt || !other.marks || looks(other.marks) !== looks(marks)) continue;
      if (await other.answers()) continue;
      const doubt = `${place.label} cannot be told from ${other.place.label}, which was away too`;
      throw new IrsdError('board', `${doubt}, so they may have changed places. ${WAY_OUT}`);
    }
  }

  leave(): void {
    this.roll.open.delete(this);
  }

  private change(what: string): string {
    return `${this.place.label} now ${what} at the start, so it gets no pattern. ${WAY_OUT}`;
  }
}
