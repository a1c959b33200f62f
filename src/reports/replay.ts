import { computeHere } from '../control/compute/compute-here.js';
import { threatOf } from '../control/cycle/plan.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { validate } from '../core/validate.js';
import { channelToJson, parseChannel } from '../formats/channel-file.js';
import type { BySurface, Channel } from '../model/channel.js';
import type { Design } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';
import type { Sounding } from '../model/reading.js';
import { mapReceivers } from '../model/receivers.js';
import { overviewOf } from '../runlog/overview.js';
import { readRun, type RecordOf } from '../runlog/reader.js';
import type { RunRecord } from '../runlog/records.js';
import { solverSettingsSchema } from '../solvers/options.js';
import { firstDifference } from './difference.js';
import { surfaceModels } from './logged-bench.js';
import { ReplayMemory } from './replay-memory.js';

const DIFFERENCES_KEPT = 100;

export interface ReplayOutcome {
  runId: string;
  /** Of the irsd that wrote the log. */
  version?: string;
  checked: Record<'estimates' | 'designs' | 'hops', number>;
  /** Designs made by a user's module. A log is data, so its code is never run. */
  skipped: number;
  /** Steps whose inputs retention has removed. Present only if it has removed any event. */
  trimmed?: number;
  different: number;
  /** The first hundred. */
  differences: { seq: number; difference: string }[];
}

interface Kept {
  sounding?: Sounding;
  channel?: Channel;
  design?: Design;
}

class Missing extends IrsdError {}

const asLogged = (value: unknown): unknown => JSON.parse(JSON.stringify(value));

/** Each step starts from the logged result of the one before, so that a difference points at its own cause. */
class Replay {
  private bench: RecordOf<'bench'> | undefined;
  private draw: Pattern | undefined;
  private readonly sent: Partial<BySurface<Pattern>> = {};
  private readonly held: Partial<BySurface<Pattern>> = {};

  constructor(
    private readonly outcome: ReplayOutcome,
    private readonly memory: ReplayMemory<Kept>,
  ) {}

  async follow(record: RunRecord): Promise<void> {
    if (record.type === 'bench') this.bench = record;
    if (record.type === 'command') await this.onCommand(record);
    if (record.type === 'ack') this.held[record.surface] = this.sent[record.surface];
    if (record.type === 'reading') this.onReading(record);
    if (record.type === 'channel') await this.onChannel(record);
    if (record.type === 'design') await this.onDesign(record);
    if (record.type === 'hop') this.draw = this.memory.get(record.design)?.design?.mix?.[record.index]?.states;
    this.memory.release(record);
  }

  private async onCommand({ seq, surface, purpose, states }: RecordOf<'command'>): Promise<void> {
    this.sent[surface] = states;
    if (purpose === 'hop') await this.compare('hops', seq, states, () => this.draw ?? missing('the draw'));
  }

  private onReading({ seq, beamformer, readings }: RecordOf<'reading'>): void {
    const { bob, eve } = this.held;
    // Retention may have removed the command that a board still holds.
    if (!bob || (!eve && this.bench?.surfaces.eve)) return;
    this.memory.keep(seq, () => ({ sounding: { patterns: { bob, eve }, beamformer, readings } }));
  }

  private async onChannel({ seq, channel, fit }: RecordOf<'channel'>): Promise<void> {
    this.memory.keep(seq, () => ({ channel: parseChannel(channel, `${this.outcome.runId}: event ${seq}: channel`) }));
    if (fit) await this.compare('estimates', seq, channel, () => this.estimate(fit));
  }

  private async estimate(fit: NonNullable<RecordOf<'channel'>['fit']>): Promise<unknown> {
    const bench = this.bench ?? missing('the bench');
    const { antennas, frequenciesHz, powerDbm, noiseDbm, receivers } = bench;
    const withEve = fit.surfaces.includes('eve');
    const surfaces = surfaceModels(bench);
    const models = withEve ? surfaces : { bob: surfaces.bob };
    const kinds = mapReceivers(receivers ?? missing('the receivers'), ({ reading }) => reading);
    const soundings = fit.readings.map((seq) => {
      const sounding = this.memory.get(seq)?.sounding ?? missing(`reading ${seq}`);
      return withEve ? sounding : { ...sounding, patterns: { bob: sounding.patterns.bob } };
    });
    const setup = { surfaces: models, antennas, frequenciesHz, powerDbm, noiseDbm, kinds };
    const { seed, bestEffort } = fit;
    return channelToJson((await computeHere('estimate', { setup, soundings, seed, bestEffort })).channel);
  }

  private async onDesign(record: RecordOf<'design'>): Promise<void> {
    const { seq, design, solver, rescored } = record;
    const again = async (): Promise<Design> => ({ ...(await this.solve(record)), solveMs: design.solveMs });
    if (rescored === undefined && !solverSettingsSchema.safeParse(solver).success) this.outcome.skipped++;
    else await this.compare('designs', seq, design, again);
    this.memory.keep(seq, () => ({ design }));
  }

  private async solve({
    channel: channelSeq,
    design,
    solver,
    warmStart,
    rescored,
  }: RecordOf<'design'>): Promise<Design> {
    const channel = this.memory.get(channelSeq)?.channel ?? missing(`channel ${channelSeq}`);
    const earlier = (seq: number): Design => this.memory.get(seq)?.design ?? missing(`design ${seq}`);
    if (rescored !== undefined) {
      return {
        ...(await computeHere('evaluate', { channel, action: earlier(rescored), threat: threatOf(design) })),
        method: design.method,
      };
    }
    const settings = validate(solverSettingsSchema, solver, 'solver');
    return computeHere('solve', {
      channel,
      settings,
      warmStart: warmStart === undefined ? undefined : earlier(warmStart),
      maxWork: settings.budgetMs === undefined ? undefined : design.work,
    });
  }

  private async compare(
    kind: keyof ReplayOutcome['checked'],
    seq: number,
    logged: unknown,
    again: () => unknown,
  ): Promise<void> {
    const { outcome } = this;
    const name = kind.slice(0, -1);
    let difference: string | undefined;
    try {
      difference = firstDifference(logged, asLogged((await again()) ?? null), name);
    } catch (error) {
      if (!(error instanceof IrsdError)) throw error;
      if (error instanceof Missing && outcome.trimmed !== undefined) return void outcome.trimmed++;
      difference = `${name}: cannot be recomputed: ${messageOf(error)}`;
    }
    outcome.checked[kind]++;
    if (difference && ++outcome.different <= DIFFERENCES_KEPT) outcome.differences.push({ seq, difference });
  }
}

function missing(what: string): never {
  throw new Missing('bad-input', `the log lacks ${what}`);
}

/** Recomputes every estimate and design of a run from its log, and checks each hop against its logged draw. */
export async function replayRun(path: string, onProgress?: (fraction: number) => void): Promise<ReplayOutcome> {
  const { folder, runId, start, events, isTrimmed } = await overviewOf(path);
  const checked = { estimates: 0, designs: 0, hops: 0 };
  const outcome: ReplayOutcome = { runId, version: start?.version, checked, skipped: 0, different: 0, differences: [] };
  if (isTrimmed) outcome.trimmed = 0;
  const replay = new Replay(outcome, await ReplayMemory.of(folder));
  for await (const record of readRun(folder, ['bench', 'command', 'ack', 'reading', 'channel', 'design', 'hop'])) {
    // A run that goes on is replayed as far as it had come.
    if (record.seq >= events) break;
    await replay.follow(record);
    onProgress?.(Math.min(1, record.seq / events));
  }
  return outcome;
}
