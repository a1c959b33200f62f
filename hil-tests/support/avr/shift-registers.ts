export interface ChainInputs {
  data: boolean;
  clock: boolean;
  latch: boolean;
  outputEnabled: boolean;
}

/** A chain of 74HC595s, modelled at its pins. */
export class ShiftRegisterChain {
  /** A ring: `oldest` is the bit at the far end of the chain. */
  private readonly stages: Uint8Array;
  private oldest = 0;
  private stored: Uint8Array;
  private inputs: ChainInputs = { data: false, clock: false, latch: false, outputEnabled: false };

  /** `onOutputs` gets the pins from QH of the farthest register to QA of the nearest, whenever they may change. */
  constructor(
    registers: number,
    private readonly onOutputs: (pins: Uint8Array | undefined) => void,
  ) {
    // Real registers power up holding anything, so firmware must not rely on zeros.
    this.stages = new Uint8Array(8 * registers).fill(1);
    this.stored = this.stages.slice();
  }

  drive(inputs: ChainInputs): void {
    const before = this.inputs;
    this.inputs = inputs;
    const latches = inputs.latch && !before.latch;
    if (latches) this.stored = Buffer.concat([this.stages.subarray(this.oldest), this.stages.subarray(0, this.oldest)]);
    if (inputs.clock && !before.clock) {
      // Data must be set up before the edge.
      this.stages[this.oldest] = Number(before.data);
      this.oldest = (this.oldest + 1) % this.stages.length;
    }
    if (inputs.outputEnabled !== before.outputEnabled || (latches && inputs.outputEnabled)) {
      this.onOutputs(inputs.outputEnabled ? this.stored : undefined);
    }
  }
}
