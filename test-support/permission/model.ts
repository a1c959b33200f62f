import fc from 'fast-check';
import { IrsdError } from '../../src/core/errors.js';
import { RECEIVERS, ROOMS, VirtualLab } from './lab.js';
import { Referee } from './referee.js';

interface World {
  lab: VirtualLab;
  referee: Referee;
  isSwapped: boolean;
  /** Requests are not awaited, so that they overlap. A refusal is fine; a crash is not. */
  ask(request: () => unknown): void;
}

type Step = [name: string, act: (world: World, choice: number) => void];

const DURATIONS_MS = [40, 400, 2500, 8000];
const SOLVERS = [
  { method: 'robust', artificialNoise: false },
  { method: 'robust', artificialNoise: true },
  { method: 'hop', artificialNoise: false },
  { method: 'bob-only', artificialNoise: false },
];
const RELOADS = [{}, { receivers: RECEIVERS }, { sounding: { retries: 1 } }, { intervalMs: 300 }];

const impairment =
  (impair: (lab: VirtualLab, durationMs: number) => void): Step[1] =>
  ({ lab, referee }, choice) => {
    referee.impair(DURATIONS_MS[choice % 4]);
    impair(lab, DURATIONS_MS[choice % 4]);
  };

const enter: Step[1] = ({ lab, referee }, choice) =>
  referee.disturb('room', () => lab.enter(choice % ROOMS.length, true));

function swap(world: World) {
  world.isSwapped = !world.isSwapped;
  world.referee.disturb('board', () => world.lab.ports.swap());
}

const STEPS: Step[] = [
  ['wait', () => undefined],
  ['new channel', enter],
  ['new channel', enter],
  ['pause', ({ lab, ask }) => ask(() => lab.daemon.pause())],
  ['resume', ({ lab, ask }) => ask(() => lab.daemon.resume())],
  ['resume', ({ lab, ask }) => ask(() => lab.daemon.resume())],
  ['sound', ({ lab, ask }) => ask(() => lab.daemon.soundNow())],
  ['solver', ({ lab, ask }, choice) => ask(() => lab.daemon.setSolver(SOLVERS[choice % 4]))],
  [
    'pattern',
    ({ lab, ask }, bits) =>
      ask(() =>
        lab.daemon.setPattern(
          'bob',
          [1, 2, 4, 8].map((bit) => +!!(bits & bit)),
        ),
      ),
  ],
  ['reload', ({ lab, ask }, choice) => ask(() => lab.daemon.reload(lab.configure(RELOADS[choice % 4])))],
  ['solves', ({ lab }, choice) => void ([lab.solveFails, lab.solveMs] = [choice % 4 === 0, choice < 12 ? 30 : 2000])],
  ['reboot', ({ lab, referee }) => referee.disturb('board', () => lab.boards[0].reboot())],
  ['swap', (world, choice) => void ((world.isSwapped || choice < 4) && swap(world))],
  ['stall up', impairment((lab, durationMs) => lab.link.up.stall(durationMs))],
  ['stall down', impairment((lab, durationMs) => lab.link.down.stall(durationMs))],
  ['drop link', impairment((lab, durationMs) => lab.link.drop(durationMs))],
  ['freeze', impairment((lab, durationMs) => lab.freeze(durationMs))],
];

async function play(steps: { step: number; choice: number; thenMs: number }[]) {
  const lab = await new VirtualLab().start();
  const referee = new Referee(lab);
  const crashes: unknown[] = [];
  const story: string[] = [];
  const ask = (request: () => unknown) =>
    lab.wake(() => {
      const attempt = async () => request();
      attempt().catch((error: unknown) => error instanceof IrsdError || crashes.push(error));
    });
  const world = { lab, referee, ask, isSwapped: false };
  lab.served.catch((error: unknown) => crashes.push(error));
  try {
    enter(world, 0);
    await lab.clock.pass(500);
    for (const { step, choice, thenMs } of steps) {
      if (referee.breaches.length > 0) break;
      story.push(`${lab.clock.monotonicMs()} ms: ${STEPS[step][0]} ${choice}`);
      STEPS[step][1](world, choice);
      await lab.clock.pass(thenMs);
      lab.records.length = lab.heard.length = 0;
    }
    // Saying no for ever would keep the rule too, so once all is well Alice must be sending.
    if (world.isSwapped) swap(world);
    [lab.solveFails, lab.solveMs] = [false, 30];
    await lab.clock.pass(12_000);
    ask(() => lab.daemon.reload(lab.configure({ sounding: { retries: 3 } })));
    ask(() => lab.daemon.resume());
    enter(world, 0);
    await lab.clock.pass(3000);
    if (!lab.transmitters.permits.onAir)
      crashes.push(`Alice is silent: ${JSON.stringify(lab.daemon.status().certificate)}`);
  } finally {
    await lab.stop();
  }
  if (referee.breaches.length + crashes.length > 0) {
    throw new Error([...referee.breaches, ...crashes, 'after', ...story.slice(-30)].join('\n'), { cause: crashes[0] });
  }
  return { onAirMs: referee.onAirMs.permits, totalMs: lab.clock.monotonicMs() };
}

/** Plays random stories of up to `length` steps against the daemon, and throws one that breaks the rule. */
export async function checkPermission(seed: number, stories: number, length: number, shrinks = true) {
  const step = fc.record({
    step: fc.nat(STEPS.length - 1),
    choice: fc.nat(15),
    thenMs: fc.constantFrom(0, 1, 4, 35, 110, 160, 600, 1700),
  });
  const totals = { steps: 0, onAirMs: 0, totalMs: 0 };
  const property = fc.asyncProperty(fc.array(step, { maxLength: length, size: 'max' }), async (steps) => {
    const { onAirMs, totalMs } = await play(steps);
    totals.steps += steps.length;
    totals.onAirMs += onAirMs;
    totals.totalMs += totalMs;
  });
  await fc.assert(property, {
    seed,
    numRuns: stories,
    unbiased: true,
    endOnFailure: !shrinks,
    includeErrorInReport: true,
  });
  return totals;
}
