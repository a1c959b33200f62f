export const ANALYSER_IDENTITY = 'irsd,Emulated analyser,0,1.0';
const MAX_ERRORS = 32;

export function blockOf(bytes: Uint8Array, digits = String(bytes.length).length): Buffer {
  return Buffer.concat([Buffer.from(`#${digits}${String(bytes.length).padStart(digits, '0')}`), bytes]);
}

export function realsOf(values: number[], bits: 32 | 64, isBigEndian: boolean): Buffer {
  const bytes = Buffer.from((bits === 32 ? Float32Array : Float64Array).from(values).buffer);
  return !isBigEndian ? bytes : bits === 32 ? bytes.swap32() : bytes.swap64();
}

/** The part of SCPI that the receiver uses, in short forms. It starts out free-running and big-endian. */
export class Analyser {
  isContinuous = true;
  private format = 'ASC';
  private isBigEndian = true;
  private errors: string[] = [];
  private traces = new Map<string, number[]>();

  /** `sweep` gives each trace under the query that reads it. */
  constructor(private readonly sweep: () => Record<string, number[]>) {}

  /** Gives a query's answer, without its newline. */
  execute(command: string): string | Buffer | undefined {
    const [header, argument] = command.split(' ');
    const trace = this.traces.get(command);
    if (trace && this.format === 'ASC') return trace.map((value) => value.toExponential()).join(',');
    if (trace) return blockOf(realsOf(trace, this.format === 'REAL,32' ? 32 : 64, this.isBigEndian));
    if (header === '*IDN?') return ANALYSER_IDENTITY;
    if (header === '*OPC?') return '1';
    if (header === 'SYST:ERR?') return this.errors.shift() ?? '+0,"No error"';
    if (header === '*CLS') this.errors = [];
    else if (header === 'INIT:CONT') this.isContinuous = argument !== 'OFF';
    else if (header === 'FORM') this.format = argument;
    else if (header === 'FORM:BORD') this.isBigEndian = argument === 'NORM';
    else if (header === 'INIT:IMM' && this.isContinuous) this.fail('-213,"Init ignored"');
    else if (header === 'INIT:IMM') this.traces = new Map(Object.entries(this.sweep()));
    else if (!/^(FREQ:|SWE:|BAND|UNIT:POW|MMEM:)/.test(header)) this.fail('-113,"Undefined header"');
    return undefined;
  }

  private fail(error: string): void {
    if (this.errors.length < MAX_ERRORS) this.errors.push(error);
  }
}
