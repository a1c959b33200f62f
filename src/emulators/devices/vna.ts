// One channel of a vector network analyser, after the command reference in Rohde & Schwarz's manuals for the ZNB and ZNL.
import type { Clock } from '../../core/clock.js';
import type { ComplexList } from '../../math/complex.js';
import { MAX_SUBCARRIERS } from '../../model/limits.js';
import { blockOf, realsOf } from './analyser.js';
import { choice, commandsIn, headerPattern, number, ScpiError, text } from './scpi-syntax.js';

const IDENTITY = 'irsd,Emulated network analyser,0,1.0';
const [LEAST_HZ, MOST_HZ] = [9e3, 8.5e9];
const MAX_ERRORS = 32;
const MAX_TRACES = 64;
const POINT_MS = 0.1;
/** What a trace holds where it has not been acquired. */
const NO_VALUE = 9.91e37;

type Answer = string | Buffer | undefined;

export interface Setup {
  ports: number;
  /** From port 1, which alone drives, to another. */
  transmission(port: number, frequenciesHz: number[]): ComplexList;
  clock: Clock;
}

interface State {
  stimulus: { startHz: number; stopHz: number; points: number; type: string };
  /** The receiving port of each, by its name in capitals. */
  traces: Map<string, number>;
  active: string;
  isContinuous: boolean;
  /** Absent for text. */
  bits?: 32 | 64;
  isBigEndian: boolean;
}

const preset = (): State => ({
  stimulus: { startHz: LEAST_HZ, stopHz: MOST_HZ, points: 201, type: 'LIN' },
  traces: new Map([['TRC1', 2]]),
  active: 'TRC1',
  isContinuous: true,
  isBigEndian: false,
});

export class NetworkAnalyser {
  private state = preset();
  private sweep: { data: Map<string, number[]>; endsMs: number } | undefined;
  private errors: string[] = [];

  private readonly actions = Object.entries<(...parameters: (string | undefined)[]) => unknown>({
    '*RST': () => ([this.state, this.sweep] = [preset(), undefined]),
    '*CLS': () => (this.errors = []),
    '*WAI': () => this.finishSweep(),
    'INITiate#:CONTinuous': (on) => (this.state.isContinuous = /ON|1/.test(choice(on, 'ON', 'OFF', '1', '0'))),
    'INITiate#[:IMMediate]': () => this.initiate(),
    'FORMat[:DATA]': (format, length = '32') => {
      const isReal = choice(format, 'ASCii', 'REAL') === 'REAL';
      this.state.bits = !isReal ? undefined : choice(length, '32', '64') === '32' ? 32 : 64;
    },
    'FORMat:BORDer': (order) => (this.state.isBigEndian = choice(order, 'NORMal', 'SWAPped') === 'NORM'),
    '[SENSe#:]FREQuency:STARt': (hz) => this.tune({ startHz: number(hz, LEAST_HZ, MOST_HZ) }),
    '[SENSe#:]FREQuency:STOP': (hz) => this.tune({ stopHz: number(hz, LEAST_HZ, MOST_HZ) }),
    '[SENSe#:]SWEep:POINts': (points) => this.tune({ points: Math.round(number(points, 1, MAX_SUBCARRIERS)) }),
    '[SENSe#:]SWEep:TYPE': (type) => this.tune({ type: choice(type, 'LINear', 'LOGarithmic') }),
    'CALCulate#:PARameter:SDEFine': (name, result) => this.define(text(name).toUpperCase(), text(result)),
    'CALCulate#:PARameter:SELect': (name) => (this.state.active = this.existing(name)),
  }).map(([notation, act]) => ({ pattern: headerPattern(notation), act }));

  private readonly queries = Object.entries<(...parameters: (string | undefined)[]) => Answer>({
    '*IDN?': () => IDENTITY,
    '*OPC?': () => (this.finishSweep(), '1'),
    'SYSTem:ERRor[:NEXT]?': () => this.errors.shift() ?? '0,"No error"',
    '[SENSe#:]FREQuency:STARt?': () => String(this.state.stimulus.startHz),
    '[SENSe#:]FREQuency:STOP?': () => String(this.state.stimulus.stopHz),
    '[SENSe#:]SWEep:POINts?': () => String(this.state.stimulus.points),
    '[SENSe#:]SWEep:TYPE?': () => this.state.stimulus.type,
    'CALCulate#:DATA?': (format) => this.trace(this.state.active, format),
    'CALCulate#:DATA:TRACe?': (name, format) => this.trace(this.existing(name), format),
    'CALCulate#:DATA:STIMulus?': () => this.encoded(this.frequenciesHz()),
  }).map(([notation, answer]) => ({ pattern: headerPattern(notation), answer }));

  constructor(private readonly setup: Setup) {}

  /** The answers to one line, with their terminator. A command that fails says nothing but in the error queue. */
  respond(line: string): Buffer {
    const answers = commandsIn(line).flatMap(({ header, parameters }) => {
      try {
        return this.execute(header, parameters) ?? [];
      } catch (error) {
        if (!(error instanceof ScpiError)) throw error;
        if (this.errors.length < MAX_ERRORS) this.errors.push(error.message);
        return [];
      }
    });
    return Buffer.concat(
      answers.flatMap((answer, at) => [Buffer.from(answer), Buffer.from(at + 1 < answers.length ? ';' : '\n')]),
    );
  }

  private execute(header: string, parameters: string[]): Answer {
    const query = this.queries.find(({ pattern }) => pattern.test(header));
    if (query) return query.answer(...parameters);
    const action = this.actions.find(({ pattern }) => pattern.test(header));
    if (!action) throw new ScpiError(-113, 'Undefined header');
    action.act(...parameters);
    return undefined;
  }

  /** One end of the sweep pushes the other along. */
  private tune(changes: Partial<State['stimulus']>): void {
    const stimulus = Object.assign(this.state.stimulus, changes);
    if (stimulus.startHz >= stimulus.stopHz && changes.stopHz) stimulus.startHz = stimulus.stopHz - 1;
    if (stimulus.startHz >= stimulus.stopHz) stimulus.stopHz = stimulus.startHz + 1;
    this.sweep = undefined;
  }

  private frequenciesHz(): number[] {
    const { startHz, stopHz, points, type } = this.state.stimulus;
    return Array.from({ length: points }, (_, at) => {
      const share = at / Math.max(1, points - 1);
      return type === 'LOG' ? startHz * (stopHz / startHz) ** share : startHz + (stopHz - startHz) * share;
    });
  }

  private define(name: string, result: string): void {
    const port = Number(/^S([2-9])1$/i.exec(result)?.[1]);
    if (!(port <= this.setup.ports)) throw new ScpiError(-224, 'Illegal parameter value');
    if (this.state.traces.size >= MAX_TRACES && !this.state.traces.has(name))
      throw new ScpiError(-225, 'Out of memory');
    this.state.traces.set((this.state.active = name), port);
    this.sweep?.data.delete(name);
  }

  private existing(parameter: string | undefined): string {
    const name = text(parameter).toUpperCase();
    if (!this.state.traces.has(name)) throw new ScpiError(-224, 'Illegal parameter value');
    return name;
  }

  private measure(port: number): number[] {
    const { re, im } = this.setup.transmission(port, this.frequenciesHz());
    return re.flatMap((part, at) => [part, im[at]]);
  }

  private initiate(): void {
    if (this.state.isContinuous) throw new ScpiError(-213, 'Init ignored');
    const data = new Map([...this.state.traces].map(([name, port]) => [name, this.measure(port)]));
    this.sweep = { data, endsMs: this.setup.clock.monotonicMs() + POINT_MS * this.state.stimulus.points };
  }

  /** A client that waits for the sweep is spared its time. One that does not finds the trace unfinished. */
  private finishSweep(): void {
    if (this.sweep) this.sweep.endsMs = -Infinity;
  }

  private trace(name: string, format: string | undefined): Answer {
    choice(format, 'SDATa');
    const { isContinuous, traces, stimulus } = this.state;
    if (isContinuous) return this.encoded(this.measure(traces.get(name) ?? 2));
    const finished = this.sweep && this.sweep.endsMs <= this.setup.clock.monotonicMs() ? this.sweep : undefined;
    return this.encoded(finished?.data.get(name) ?? new Array<number>(2 * stimulus.points).fill(NO_VALUE));
  }

  private encoded(values: number[]): Answer {
    const { bits, isBigEndian } = this.state;
    if (bits) return blockOf(realsOf(values, bits, isBigEndian));
    return values.map((value) => value.toExponential(9).toUpperCase()).join(',');
  }
}
