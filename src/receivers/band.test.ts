import { describe, expect, it, onTestFinished } from 'vitest';
import { openTestReceiver } from '../../test-support/receivers.js';
import { systemClock } from '../core/clock.js';
import { NetworkAnalyser } from '../emulators/devices/vna.js';
import { serveLines } from '../emulators/tcp-server.js';
import { seededRandom } from '../math/random.js';
import { requestMessage } from './band.js';
import { readingParser } from './parse-reading.js';
import { evenSweep, subcarrierPowersDbm } from './scpi/sweep.js';

const frequenciesHz = [5.3e9, 5.301e9, 5.303e9];
const near = (values: number[], digits = 4): unknown[] =>
  values.map((value) => expect.closeTo(value, digits) as unknown);

describe('a reading of a band', () => {
  const parse = (kind: 'power' | 'complex', antennas: number, value: object, band = frequenciesHz) =>
    readingParser(kind, { antennas, frequenciesHz: band }, 'radio')(value);
  const rows = [
    [1, 2],
    [3, 4],
    [5, 6],
  ];

  it('is asked for with the frequencies, and a row of the pilot for each', () => {
    const beamformer = { re: rows.flat(), im: rows.flat() };
    expect(requestMessage({ id: 'a', beamformer }, { frequenciesHz })).toEqual({
      id: 'a',
      frequenciesHz,
      beamformer: { re: rows, im: rows },
    });
  });

  it('is flat, also from the lists that MATLAB writes for one row or column', () => {
    expect(parse('complex', 2, { re: rows, im: rows })).toEqual({ re: rows.flat(), im: rows.flat() });
    expect(parse('complex', 1, { re: [1, 2, 3], im: [4, 5, 6], frequenciesHz })).toEqual({
      re: [1, 2, 3],
      im: [4, 5, 6],
    });
    expect(parse('complex', 2, { re: [1, 2], im: [3, 4] }, [1e9])).toEqual({ re: [1, 2], im: [3, 4] });
  });

  it('has the total of its powers', () => {
    expect(parse('power', 2, { powerDbm: [-60, -60, -50] })).toEqual({
      powerDbm: expect.closeTo(-49.208, 3) as number,
      spectrumDbm: [-60, -60, -50],
    });
  });

  it.each([
    [
      'complex',
      {
        re: [
          [1, 3, 5],
          [2, 4, 6],
        ],
        im: rows,
      },
      /re.*one for each/,
    ],
    ['complex', { re: rows.flat(), im: rows }, /re.*one for each/],
    ['complex', { re: rows, im: rows, frequenciesHz: [5.3e9, 5.301e9, 5.302e9] }, /those of the request/],
    ['power', { powerDbm: -60 }, /expected 3, one for each subcarrier/],
  ] as const)('refuses %s %j', (kind, value, message) => expect(() => parse(kind, 2, value)).toThrow(message));

  it('comes from a command, which is told the frequencies', async () => {
    const script =
      'console.log(JSON.stringify(JSON.parse(fs.readFileSync(0)).frequenciesHz.map((hz) => 5240 - hz / 1e6)))';
    const receiver = await openTestReceiver(
      { kind: 'command', reading: 'power', command: [process.execPath, '-e', script] },
      { frequenciesHz },
    );
    expect(await receiver.read({ id: 'a' })).toMatchObject({ spectrumDbm: [-60, -61, -63] });
  });
});

describe("a network analyser's trace", () => {
  const SWEEP = ['FREQ:STAR 5.299GHz;STOP 5304 MHZ', 'SWEep:POINts 11', "CALC:PAR:SDEF 'two', 'S31'"];
  const data = ["CALC:PAR:SEL 'Trc1';:CALC:DATA? SDATA", "CALC1:DATA:TRAC? 'two', SDAT"];

  async function start(commands: object = {}, settings: object = {}) {
    const analyser = new NetworkAnalyser({
      ports: 3,
      clock: { ...systemClock, monotonicMs: () => 0 },
      transmission: (port, swept) => ({ re: swept.map((hz) => (hz - 5.3e9) / 1e6), im: swept.map(() => port) }),
    });
    const served = await serveLines(0, (line) => analyser.respond(line));
    onTestFinished(() => served.close());
    const config = {
      kind: 'scpi',
      url: served.url,
      reading: 'complex',
      commands: { setup: SWEEP, data, ...commands },
      ...settings,
    };
    const receiver = await openTestReceiver(config, { antennas: 2, frequenciesHz });
    return { analyser, read: () => receiver.read({ id: 'a' }) };
  }

  it.each([
    [{}, {}],
    [{}, { format: 'real64', byteOrder: 'big' }],
    [{ frequencies: ['CALC:DATA:STIM?'] }, { format: 'real32' }],
  ])('gives the points on the subcarriers: %j %j', async (commands, settings) => {
    const { read } = await start(commands, settings);
    expect(await read()).toEqual({ re: near([0, 0, 1, 1, 3, 3]), im: [2, 3, 2, 3, 2, 3] });
  });

  it.each([
    ['FREQ:STOP 5.305GHZ', /none at frequenciesHz\[0\].*Sweep 4 points from 5300000000 Hz to 5303000000 Hz/],
    ['SWE:TYPE LOG', /found "LOG", expected LIN/],
  ])('is refused once someone has set %s', async (command, message) => {
    const { analyser, read } = await start();
    await read();
    analyser.respond(command);
    await expect(read()).rejects.toThrow(message);
  });

  it('is refused if the trigger does not wait, or beside a point', async () => {
    await expect((await start({ trigger: ['INIT'] })).read()).rejects.toThrow(/no measurement there/);
    await expect(start({}, { point: 1 })).rejects.toThrow(/bob.point: leave it out/);
  });
});

describe("a spectrum analyser's trace", () => {
  const [TONES_DBM, NOISE_DBM_PER_HZ] = [[-50, -70, -130], -150];
  const expected = TONES_DBM.map((dbm) => 10 * Math.log10(10 ** (dbm / 10) + 1e6 * 10 ** (NOISE_DBM_PER_HZ / 10)));

  /** Tones and white noise through a Gaussian filter. */
  function spectrum(resolutionHz: number, pointsHz: number[]) {
    const noiseBandwidth = Math.sqrt(Math.PI / (4 * Math.LN2));
    const traceDbm = pointsHz.map((hz) => {
      const tones = frequenciesHz.map(
        (tone, at) => 10 ** (TONES_DBM[at] / 10) * 16 ** -(((hz - tone) / resolutionHz) ** 2),
      );
      return (
        10 * Math.log10(tones.reduce((a, b) => a + b, 10 ** (NOISE_DBM_PER_HZ / 10) * resolutionHz * noiseBandwidth))
      );
    });
    return { pointsHz, traceDbm, resolutionHz, noiseBandwidth };
  }

  it("gives each subcarrier's tone and noise, whatever the filter and wherever the points fall", () => {
    const random = seededRandom(1, 'sweeps');
    for (let trial = 0; trial < 30; trial++) {
      const pointsHz = evenSweep(5.2995e9 - 1e6 * random.uniform(), 5.3035e9 + 1e6 * random.uniform(), 1001);
      const found = subcarrierPowersDbm(frequenciesHz, spectrum(15e3 + 200e3 * random.uniform(), pointsHz));
      expect(found).toEqual(near(expected, 2));
    }
  });

  it.each([
    [1e6, evenSweep(5.299e9, 5.304e9, 101), /cannot keep the subcarriers apart. Set it to 333333 Hz/],
    [1e4, evenSweep(5.299e9, 5.304e9, 101), /Sweep 1001 points/],
    [1e5, evenSweep(5.3e9, 5.303e9, 101), /the band runs from 5299500000 Hz/],
    [1e5, evenSweep(5.3e9, 5.3e9, 101), /the band runs/],
  ])('refuses a filter of %d Hz on unfit points', (resolutionHz, pointsHz, message) => {
    expect(() => subcarrierPowersDbm(frequenciesHz, spectrum(resolutionHz, pointsHz))).toThrow(message);
  });

  it('is read with its settings, unless the detector holds peaks', async () => {
    const answers: Record<string, unknown> = {
      '*IDN?': 'maker,model,0,1',
      'SYST:ERR?': 0,
      'INIT:IMM;*OPC?': 1,
      'SENS:DET?': 'RMS',
      'SENS:BAND:RES?': '+1.0E+05',
      'SENS:FREQ:STAR?': 5.299e9,
      'SENS:FREQ:STOP?': 5.304e9,
      'TRAC:DATA? TRACE1': spectrum(1e5, evenSweep(5.299e9, 5.304e9, 201)).traceDbm,
    };
    const served = await serveLines(0, (line) => Buffer.from(line in answers ? `${String(answers[line])}\n` : ''));
    onTestFinished(() => served.close());
    const receiver = await openTestReceiver({ kind: 'scpi', url: served.url, reading: 'power' }, { frequenciesHz });
    expect(await receiver.read({ id: 'a' })).toMatchObject({ spectrumDbm: near(expected, 1) });
    answers['SENS:DET?'] = 'APE';
    await expect(receiver.read({ id: 'b' })).rejects.toThrow(/found "APE", expected RMS/);
  });
});
