import { relative } from 'node:path';
import { SIMULATED_BENCH } from '../../config/built-in.js';
import { parseConfig } from '../../config/load.js';
import { Daemon } from '../../control/daemon/daemon.js';
import type { ControlLoop, CycleResult } from '../../control/cycle/loop.js';
import { regrouped, type Channel } from '../../model/channel.js';
import { groupingByKey } from '../../model/grouping.js';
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

export async function demonstrate(seed: number, signal: AbortSignal): Promise<void> {
  const config = parseConfig({ ...SIMULATED_BENCH, simulation: { ...SIMULATED_BENCH.simulation, seed } });
  const printRow = liveTable(['cycle', 'unconfigured', 'certified', 'measured', 'took']);
  const onCycle = async ({ cycle, rate, measured, durationMs }: CycleResult, { plan }: ControlLoop): Promise<void> => {
    const rates = [plan && (await unconfiguredRate(plan.known.channel)), rate.certified, measured?.secrecy];
    printRow([String(cycle), ...rates.map(formatRate), formatDuration(durationMs)]);
  };
  const daemon = await Daemon.open(config, { cycles: CYCLES, signal, logger: createLogger('warn'), onCycle });
  print(INTRODUCTION);
  await daemon.serve();
  print(EXPLANATION);
  print(`\nThe run is logged in ${relative('.', daemon.log.folder)}`);
  print(nextSteps(process.env.npm_lifecycle_event === undefined ? 'irsd' : 'npx irsd'));
}
