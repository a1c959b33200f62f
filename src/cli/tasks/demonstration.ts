import { relative } from 'node:path';
import { SIMULATED_BENCH } from '../../config/built-in.js';
import { parseConfig } from '../../config/load.js';
import { Daemon } from '../../control/daemon/daemon.js';
import type { ControlLoop, CycleResult } from '../../control/cycle/loop.js';
import { regrouped, type Channel } from '../../model/channel.js';
import { promisedRate } from '../../model/design.js';
import { groupingByKey } from '../../model/grouping.js';
import { simulateChannel } from '../../room/simulate-channel.js';
import { solve } from '../../solvers/solve.js';
import { formatRate, liveTable } from '../printing/cycle-table.js';
import { createLogger } from '../printing/logger.js';
import { formatDuration, print } from '../printing/output.js';

const CYCLES = 8;

const INTRODUCTION = `Alice (4 antennas) sends to Bob through a surface of 64 cells. Eve listens, and tunes her own 16 cells against
each design. In every cycle the room drifts, and irsd sounds it, solves, and sets the emulated board.

Secrecy rate in bit/s/Hz, always under Eve's best reply:
`;

const EXPLANATION = `
promised      what Alice may send at: certified, less an allowance for the estimate's error
unconfigured  Bob's surface left in state 0, with the best beamformer for that
certified     proven on the estimated channel, for every pattern of Eve's surface
measured      read from the simulated receivers`;

/** `irsd` is on the path only once the package is installed. */
function nextSteps(irsd: string): string {
  return `
Next:
  ${irsd} run                                     the same bench without end, with a dashboard
  ${irsd} compare examples/channel.json           every method on one channel
  ${irsd} init lab.yaml --board opensourceris     a config for your own board`;
}

async function unconfiguredRate(channel: Channel): Promise<number> {
  const allFixed = groupingByKey(channel.surfaces.bob.grouping.elementOf.map(() => undefined));
  return (await solve(regrouped(channel, 'bob', allFixed))).rate.worstCase;
}

/** On the paper's equipment: a larger hostile surface can cancel the noise at Eve, or turn it on Bob. */
async function showNoise(seed: number): Promise<void> {
  const surface = { cells: 4, levels: 5 };
  const channel = simulateChannel({ seed, antennas: 3, powerDbm: 46, surfaces: { bob: surface, eve: surface } });
  print(
    '\nAlice can also spend some of her power on noise. With 3 antennas, 4 cells on each surface and an exact channel:\n',
  );
  for (const artificialNoise of [false, true]) {
    const { rate } = await solve(channel, { artificialNoise, effort: 'low' });
    print(`promised ${artificialNoise ? 'with noise   ' : 'without noise'}  ${formatRate(rate.promised).padStart(6)}`);
  }
}

export async function demonstrate(seed: number, signal: AbortSignal): Promise<void> {
  const config = parseConfig({ ...SIMULATED_BENCH, simulation: { ...SIMULATED_BENCH.simulation, seed } });
  const printRow = liveTable(['cycle', 'promised', 'unconfigured', 'certified', 'measured', 'took']);
  const onCycle = async (result: CycleResult, { plan }: ControlLoop): Promise<void> => {
    const { cycle, rate, measured, durationMs, transmit, reason } = result;
    const unconfigured = plan && (await unconfiguredRate(plan.known.channel));
    const rates = [promisedRate(rate), unconfigured, rate.certified, measured?.secrecy];
    printRow([String(cycle), ...rates.map(formatRate), formatDuration(durationMs)]);
    if (!transmit) print(`         Alice may not send: ${reason ?? 'no positive rate is proven'}`);
  };
  const daemon = await Daemon.open(config, { cycles: CYCLES, signal, logger: createLogger('warn'), onCycle });
  print(INTRODUCTION);
  await daemon.serve();
  print(EXPLANATION);
  if (!signal.aborted) await showNoise(seed);
  print(`\nThe run is logged in ${relative('.', daemon.log.folder)}`);
  print(nextSteps(process.env.npm_lifecycle_event === undefined ? 'irsd' : 'npx irsd'));
}
