import { IrsdError, messageOf } from '../../core/errors.js';
import type { Reading } from '../../model/reading.js';
import { quoted, spectrumReading } from '../parse-reading.js';
import type { Config } from './config.js';
import type { Response } from './responses.js';
import { textOf, type ScpiSession } from './session.js';
import { evenSweep, pointsOn, subcarrierPowersDbm } from './sweep.js';
import { checkFrequencies, checkPowers, complexPoints, gainOf, numbersIn, powerDbmOf } from './trace.js';

/** Of the near-Gaussian digital filters of today's analysers. */
const NOISE_BANDWIDTH = 1.06;

/** Reads one finished sweep. Its frequencies are asked for each time, since anyone can change them at the front panel. */
class Sweep {
  private readonly settings = new Map<string, Response>();

  constructor(
    private readonly session: ScpiSession,
    private readonly config: Config,
  ) {}

  async trace<T>(query: string, reduce: (values: number[]) => T): Promise<T> {
    const response = await this.session.ask(query);
    return this.answering(query, () => reduce(numbersIn(response, this.config)));
  }

  async gainsOn(frequenciesHz: number[], query: string): Promise<number[][]> {
    const points = await this.trace(query, complexPoints);
    const pointsHz = await this.frequencies(query, points.length);
    return this.answering(query, () => pointsOn(frequenciesHz, pointsHz).map((at) => points[at]));
  }

  async powersOn(frequenciesHz: number[], query: string): Promise<number[]> {
    const { commands, noiseBandwidth = NOISE_BANDWIDTH } = this.config;
    const { detector = 'SENS:DET?', resolution = 'SENS:BAND:RES?' } = commands;
    await this.expect(detector, /^"?(RMS|RAV|AVER|SAMP)/i, 'RMS, AVER or SAMP: other detectors do not read mean power');
    const traceDbm = await this.trace(query, (values) => (checkPowers(values), values));
    const pointsHz = await this.frequencies(query, traceDbm.length);
    const [resolutionHz] = await this.hertz(resolution, 1);
    const spectrum = { traceDbm, pointsHz, resolutionHz, noiseBandwidth };
    return this.answering(query, () => subcarrierPowersDbm(frequenciesHz, spectrum));
  }

  private async frequencies(dataQuery: string, points: number): Promise<number[]> {
    // Each channel of a network analyser has a sweep of its own.
    const sense = `SENS${/.*\bCALC(?:ULATE)?(\d*):/i.exec(dataQuery)?.[1] ?? ''}`;
    const { frequencies = [`${sense}:FREQ:STAR?`, `${sense}:FREQ:STOP?`] } = this.config.commands;
    if (frequencies.length === 1) return this.hertz(frequencies[0], points);
    const { sweepType = this.config.reading === 'power' ? null : `${sense}:SWE:TYPE?` } = this.config.commands;
    await this.expect(
      sweepType,
      /^"?LIN/i,
      'LIN. For other sweeps, set commands.frequencies to a query that lists them',
    );
    const [[startHz], [stopHz]] = [await this.hertz(frequencies[0], 1), await this.hertz(frequencies[1], 1)];
    return evenSweep(startHz, stopHz, points);
  }

  private async hertz(query: string, count: number): Promise<number[]> {
    const response = await this.setting(query);
    return this.answering(query, () => {
      const values = numbersIn(response, this.config);
      checkFrequencies(values);
      if (values.length === count) return values;
      throw new IrsdError('receiver', `found ${values.length} frequencies, expected ${count}`);
    });
  }

  private async expect(query: string | null, form: RegExp, expected: string): Promise<void> {
    if (query === null) return;
    const answer = textOf(await this.setting(query));
    if (!form.test(answer)) throw this.refusal(query, `found ${quoted(answer)}, expected ${expected}`);
  }

  private async setting(query: string): Promise<Response> {
    const response = this.settings.get(query) ?? (await this.session.ask(query));
    this.settings.set(query, response);
    return response;
  }

  private answering<T>(query: string, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.refusal(query, messageOf(error));
    }
  }

  private refusal(query: string, cause: string): IrsdError {
    return new IrsdError('receiver', `${this.config.url}, answering "${query}": ${cause}`);
  }
}

/** `queries` holds one for a power, or one for each antenna. */
export async function fetchReading(
  session: ScpiSession,
  queries: string[],
  config: Config,
  frequenciesHz: number[] | undefined,
): Promise<Reading> {
  const sweep = new Sweep(session, config);
  if (config.reading === 'power') {
    if (frequenciesHz) return spectrumReading(await sweep.powersOn(frequenciesHz, queries[0]));
    return { powerDbm: await sweep.trace(queries[0], (dbm) => powerDbmOf(dbm, config.point)) };
  }
  const antennas: number[][][] = [];
  for (const query of queries) {
    if (frequenciesHz) antennas.push(await sweep.gainsOn(frequenciesHz, query));
    else
      antennas.push([
        await sweep.trace(query, (values) => gainOf(values, config.point)).then(({ re, im }) => [re, im]),
      ]);
  }
  const gains = antennas[0].flatMap((_, subcarrier) => antennas.map((points) => points[subcarrier]));
  return { re: gains.map(([re]) => re), im: gains.map(([, im]) => im) };
}
