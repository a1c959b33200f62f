import { evaluate, IrsdError, parseChannel, readChannel, simulateChannel, solve, writeChannel } from 'irsd';
import type { Action, Channel, ChannelOptions, Design, ErrorCode, SceneSettings } from 'irsd';

const PARTIES = ['bob', 'eve'] as const;

const scene: SceneSettings = {
  seed: 7,
  antennas: 2,
  powerDbm: 46,
  ricianK: 3,
  positions: { alice: [0, 0], bob: [50, 10], eve: [40, -5], bobSurface: [48, 12], eveSurface: [41, -3] },
  surfaces: { bob: { cells: 16, levels: 4 }, eve: { cells: 4, levels: 4 } },
};
export const eveAt: number[] | undefined = scene.positions?.eve;

const options: ChannelOptions = {
  powerDbm: 20,
  noiseDbm: -90,
  levels: { bob: 4, eve: 2 },
  variables: { aliceIrsB: 'G' },
  realisation: 2,
  realisationAxis: 'last',
  matrixRows: 'elements',
  onNote: (note) => console.log(note.length),
};

const simulated: Channel = simulateChannel(scene);
const read: Channel = await readChannel('csi.mat', options);
const parsed: Channel = parseChannel({}, 'inline', { noiseDbm: { bob: -90, eve: -95 } });
await writeChannel('copy.npz', parsed);

const gains = { re: new Float64Array(1), im: new Float64Array(1) };
const cascade = { ...gains, rows: 1, columns: 1 };
export const built: Channel = {
  powerDbm: 20,
  noiseDbm: { bob: -90, eve: -90 },
  direct: { bob: gains, eve: gains },
  surfaces: {
    bob: {
      codebook: { re: Float64Array.of(1, -1), im: Float64Array.of(0, 0) },
      grouping: { elements: 1, elementOf: [0] },
      cascade: { bob: cascade, eve: cascade },
    },
  },
  uncertainty: { confidence: 0.95, bob: { radius: 0.1 }, eve: { radius: 0.1, heldOutDb: 1 } },
};

interface Both<T> {
  bob: T;
  eve: T;
}
const floors: Both<number> = read.noiseDbm;
export const quieter: Channel = { ...read, noiseDbm: { ...floors, eve: -100 } };
export const levels: Record<'bob' | 'eve', number> = read.noiseDbm;
export const highestFloor: number = Math.max(...Object.values(read.noiseDbm));
export const firstGains: number[] = PARTIES.map((party) => read.direct[party].re[0]);
export const cascadeRows: number = read.surfaces.bob.cascade.eve.rows + (read.surfaces.eve?.cascade.bob.rows ?? 0);
export const radius: number | undefined = read.uncertainty?.eve.radius;

let design = await solve(simulated);
design = await solve(
  simulated,
  { method: 'ao', seed: 2, effort: 'high', budgetMs: 50, useUncertainty: false, continuous: true, iterations: 3 },
  { warmStart: design, onProgress: ({ stage, fraction }) => console.log(stage.length + fraction) },
);
await solve(
  simulated,
  { method: 'gda', tolerance: 0.1, draws: 10, stepSize: 0.2, rounds: 2 },
  { maxWork: design.work },
);

const action: Action = { states: [0, 1], beamformer: { re: [1, 0], im: [0, 0] } };
const stored: Design = {
  ...action,
  format: 'irsd-design/1',
  method: 'mine',
  rate: { worstCase: 1, certified: 1 },
  eveStates: [],
  transmit: true,
  solveMs: 0,
};

// A variable that takes its type from a result, and is given a stored design later.
let best = evaluate(simulated, action);
if (stored.rate.certified > best.rate.certified) best = stored;
design = stored;
export const designs = [design, best];
designs.push(stored);
export const scored: Design[] = designs.map((each) => evaluate(simulated, each));

export const standIn: typeof solve = () => Promise.resolve(stored);

export const figures: (number | undefined)[] = [
  design.rate.worstCase,
  design.rate.withinError,
  design.beamformer.re[0],
  design.claim?.rate,
  design.trace?.[0].secrecy,
  design.mix?.[0].beamformer.im[0],
  design.gameBounds?.upper,
  design.exploitability?.found,
  design.eveMix?.[0].probability,
  design.continuousPhases?.bob[0],
];

const RETRY: Record<ErrorCode, boolean> = {
  'bad-input': false,
  'too-large': false,
  timeout: true,
  link: true,
  board: true,
  receiver: true,
  estimation: true,
  solver: false,
  storage: false,
  conflict: false,
  stopped: false,
};
export const shouldRetry = (error: unknown): boolean => error instanceof IrsdError && RETRY[error.code];
export const status: number = new IrsdError('link', 'lost', { cause: 1 }).exitStatus;
