import { readRun, runLoop, type Config, type CycleResult, type RunLoopOptions, type RunRecord } from 'irsd';

const config: Config = {
  format: 'irsd-config/1',
  powerDbm: 46,
  antennas: 2,
  mqtt: { url: 'mqtt://127.0.0.1', control: true },
  surfaces: { bob: { driver: 'simulated', rows: 4, columns: 4 }, eve: { driver: 'simulated' } },
  receivers: { bob: { kind: 'simulated' }, eve: { kind: 'mqtt', noiseDbm: -90 } },
  channel: { source: 'file', path: 'csi.mat', watch: true, levelsEve: 4 },
  simulation: { seed: 3, drift: 0.02, positions: { eve: [40, -5] } },
  sounding: { patterns: 100, repeats: 2 },
  tracking: { enabled: false },
  solver: { method: 'hop', effort: 'low' },
  attacker: { kind: 'best-reply' },
  hop: { dwellMs: 10, perCycle: 5 },
  intervalMs: 0,
  onStop: 'zero',
  http: { port: 0 },
  runs: './runs',
};
export const eveKind: string | undefined = config.receivers?.eve.kind;

const results: CycleResult[] = [];
const options: RunLoopOptions = { cycles: 2, signal: AbortSignal.timeout(1000), onCycle: (r) => void results.push(r) };
const folder: string = await runLoop(config, options);
await runLoop('lab.yaml');

results.push({
  type: 'result',
  cycle: 1,
  method: 'robust',
  design: 3,
  rate: { worstCase: 1, certified: 1 },
  transmit: true,
  durationMs: 1,
});
export const rates: number[] = results.map(
  ({ rate, measured, truth }) => measured?.eve ?? truth?.secrecy ?? rate.certified,
);

function numbersIn(record: RunRecord): (number | undefined)[] {
  switch (record.type) {
    case 'bench':
      return [record.noiseDbm.eve, record.surfaces.eve?.levels, record.receivers?.eve.label.length];
    case 'reading':
      return ['powerDbm' in record.readings.eve ? record.readings.eve.powerDbm : record.readings.eve.re[0]];
    case 'command':
      return [{ bob: 0, eve: 1 }[record.surface], ...record.states];
    case 'channel':
      return record.fit?.readings ?? [];
    case 'design':
      return [record.design.rate.certified, record.design.beamformer.re[0], record.warmStart];
    case 'check':
      return [record.receivers.bob?.predictedDbm, record.receivers.eve?.measuredDbm];
    case 'certificate':
      return [Number(record.holds), record.reason?.length];
    case 'hop':
      return [record.index];
    case 'attack':
      return record.states;
    default:
      return [record.seq, record.monotonicMs, record.wallMs];
  }
}

for await (const record of readRun(folder)) console.log(numbersIn(record));
for await (const { cycle, measured } of readRun(folder, ['result'])) console.log(cycle, measured?.secrecy);
