import { basename, extname } from 'node:path';
import { ratioToDb } from '../../math/units.js';
import type { Reading } from '../../model/reading.js';
import type { ReceiverName } from '../../model/receivers.js';
import { readTableText } from '../csv-input.js';
import { listed, refuse } from '../refusal.js';
import { parseSweep } from '../sweeps/index.js';
import { frequencyText, pointAt, type Sweep, type Trace } from '../sweeps/sweep.js';
import { checkSameBand } from './frequency-choice.js';
import { idOf, lookUp, type PatternList } from './pattern-list.js';
import { complexOf, pointsWithin, powerReading } from './points.js';
import type { Entry, SoundingsOptions } from './types.js';

/** The hex in a file's name, or the pattern of the id there. */
export function patternInName(path: string, list: PatternList | undefined): string {
  const name = basename(path, extname(path));
  const hex = name.match(/(?<![a-z\d])0x[\da-f]+(?![a-z\d])/gi) ?? [];
  if (hex.length === 1) return hex[0];
  const numbers = name.match(/\d+/g) ?? [];
  if (list?.has(idOf(name))) return lookUp(name, list, path);
  if (list && numbers.length === 1) return lookUp(numbers[0], list, path);
  const remedy = 'Put 0x and its hex in the name, or one id with --pattern-list, or list the files in a table';
  return refuse(path, `the name does not say which pattern was measured. ${remedy} with the columns pattern,file`);
}

/** Takes readings from analysers' files, all at the same frequencies. */
export class SweepReader {
  /** Of the band, once a file is read. */
  frequenciesHz?: number[];
  private taken: { hz: number; source: string } | undefined;

  constructor(private readonly options: SoundingsOptions) {}

  async readFile(path: string, receiver: ReceiverName | undefined): Promise<Entry['readings']> {
    const sweep = parseSweep(await readTableText(path), path);
    return this.readings(sweep ?? refuse(path, 'expected a Touchstone or Keysight CSV file'), path, receiver);
  }

  /** With no `receiver`, the file holds a trace for each. */
  readings(sweep: Sweep, source: string, receiver: ReceiverName | undefined): Entry['readings'] {
    if (receiver) return { [receiver]: this.reading(sweep, source, receiver) };
    const { traces = {} } = this.options;
    const names = (Object.keys(traces) as ReceiverName[]).filter((name) => traces[name]);
    const distinct = new Set(names.map((name) => String(traces[name]).toUpperCase()));
    if (!traces.bob || !traces.eve || distinct.size < names.length) {
      const both = 'If it holds both, give --trace-bob and --trace-eve, as S21 and S31';
      refuse(
        source,
        `the file does not say whose it is. ${both}. If one, put bob or eve in its name or its folder's, or give --receivers`,
      );
    }
    return Object.fromEntries(names.map((name) => [name, this.reading(sweep, source, name)]));
  }

  private reading(sweep: Sweep, source: string, receiver: ReceiverName): Reading {
    const names = [...sweep.keys()];
    const found = `found the traces ${listed(names)}`;
    const twoPort = sweep.has('S21') && names.every((name) => /^S[12][12]$/.test(name));
    const usual = twoPort ? ['S21'] : names.length === 1 ? names : undefined;
    const side = receiver === 'bob' ? 'bob' : 'eve';
    const wanted = this.options.traces?.[receiver] ?? this.options.traces?.[side] ?? usual;
    if (!wanted) refuse(source, `${found}. Choose with --trace-${side}`);
    const parts: number[][] = [];
    for (const name of wanted) {
      const trace = sweep.get(name.toUpperCase()) ?? refuse(source, `${found}, expected ${name}`);
      const points = this.pointsOf(trace, source);
      const taken = (values: number[]): number[] => points.map((point) => values[point]);
      if (trace.unit !== 'complex') {
        const { powerDbm } = this.options;
        if (wanted.length > 1) refuse(source, `${name} has no phase, which several antennas need`);
        if (trace.unit === 'dBm') return powerReading(taken(trace.levels));
        if (powerDbm === undefined)
          refuse(source, `${name} is in dB with no phase. Give --power-dbm to make it a power`);
        // Alice's power is shared among the subcarriers.
        return powerReading(taken(trace.levels).map((db) => powerDbm - ratioToDb(points.length) + db));
      }
      parts.push(taken(trace.gains.re), taken(trace.gains.im));
    }
    return complexOf(parts);
  }

  private pointsOf(trace: Trace, source: string): number[] {
    const { rangeHz, frequencyHz } = this.options;
    const points = rangeHz ? pointsWithin(trace.frequenciesHz, rangeHz, source) : [pointAt(trace, frequencyHz, source)];
    const band = points.length > 1 ? points.map((point) => trace.frequenciesHz[point]) : undefined;
    if (!this.taken) this.frequenciesHz = band;
    checkSameBand(band, this.frequenciesHz, source);
    this.checkFrequency(trace.frequenciesHz[points[0]], source);
    return points;
  }

  private checkFrequency(hz: number, source: string): void {
    const text = frequencyText(hz);
    if (!this.taken && text !== frequencyText(this.options.frequencyHz ?? hz)) {
      this.options.onNote?.(`${source}: the nearest point of the sweep is ${text}, so that is used`);
    }
    this.taken ??= { hz, source };
    if (Math.abs(hz - this.taken.hz) > 1e-9 * hz) {
      const other = `${frequencyText(this.taken.hz)} as in ${this.taken.source}`;
      refuse(source, `the nearest point of the sweep is ${text}, expected ${other}`);
    }
  }
}
