import { computeHere } from '../control/compute/compute-here.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { validate } from '../core/validate.js';
import { channelToJson, parseChannel } from '../formats/channel-file.js';
import { toVector } from '../math/complex.js';
import { byParty, mapSurfaces, type BySurface, type Channel } from '../model/channel.js';
import type { Design } from '../model/design.js';
import { groupingByKey, FIXED, type Pattern } from '../model/grouping.js';
import type { Sounding } from '../model/reading.js';
import { overviewOf } from '../runlog/overview.js';
import { readRun, type RecordOf } from '../runlog/reader.js';
import type { RunRecord } from '../runlog/records.js';
import { solverSettingsSchema } from '../solvers/options.js';
import { firstDifference } from './difference.js';

/** A design refers only to those of its own cycle and the one before, and a cycle has at most 100 refits. */
const DESIGNS_KEPT = 256;
const DIFFERENCES_KEPT = 100;

export interface ReplayOutcome {
  runId: string;
  /** Of the irsd that wrote the log. */
  version?: string;
  checked: Record<'estimates' | 'designs' | 'hops', number>;
  /** Designs made by a user's module. A log is data, so its code is never run. */
  skipped: number;
  different: number;
  /** The first hundred. */
  differences: { seq: number; difference: string }[];
}

const asLogged = (value: unknown): unknown => JSON.parse(JSON.stringify(value));

/** Each step starts from the logged result of the one before, so that a difference points at its own cause. */
class Replay {
  private bench: RecordOf<'bench'> | undefined;
  private channel: { seq: number; value: Channel } | undefined;
  private draw: Pattern | undefined;
  private soundings = new Map<number, Sounding>();
  private readonly designs = new Map<number, Design>();
  private readonly sent: Partial<BySurface<Pattern>> = {};
  private readonly held: Partial<BySurface<Pattern>> = {};

  constructor(private readonly outcome: ReplayOutcome) {}

  async follow(record: RunRecord): Promise<void> {
    if (record.type === 'bench') this.bench = record;
    if (record.type === 'command') await this.onCommand(record);
    if (record.type === 'ack') this.held[record.surface] = this.sent[record.surface];
    if (record.type === 'reading') this.onReading(record);
    if (record.type === 'channel') await this.onChannel(record);
    if (record.type === 'design') await this.onDesign(record);
    if (record.type === 'hop') this.draw = this.designs.get(record.design)?.mix?.[record.index]?.states;
  }

  private async onCommand({ seq, surface, purpose, states }: RecordOf<'command'>): Promise<void> {
    this.sent[surface] = states;
    if (purpose === 'hop') await this.compare('hops', seq, states, () => this.draw);
  }

  private onReading({ seq, purpose, beamformer, readings }: RecordOf<'reading'>): void {
    if (purpose !== 'training' && purpose !== 'verification') return;
    const { bob = [], eve } = this.held;
    this.soundings.set(seq, { patterns: { bob, eve }, beamformer, readings });
  }

  private async onChannel({ seq, channel, fit }: RecordOf<'channel'>): Promise<void> {
    this.channel = { seq, value: parseChannel(channel, `${this.outcome.runId}: event ${seq}: channel`) };
    if (fit) await this.compare('estimates', seq, channel, () => this.estimate(fit));
    const reusable = new Set(fit?.readings);
    this.soundings = new Map([...this.soundings].filter(([reading]) => reusable.has(reading)));
  }

  private async estimate(fit: NonNullable<RecordOf<'channel'>['fit']>): Promise<unknown> {
    const { antennas, powerDbm, noiseDbm, surfaces, receivers } = this.bench ?? missing('the bench');
    const withEve = fit.surfaces.includes('eve');
    const models = mapSurfaces(withEve ? surfaces : { bob: surfaces.bob }, ({ codebook, elementOf }) => ({
      codebook: toVector(codebook),
      grouping: groupingByKey(elementOf.map((element) => (element === FIXED ? undefined : element))),
    }));
    const kinds = byParty((party) => receivers?.[party].reading ?? missing('the receivers'));
    const soundings = fit.readings.map((seq) => {
      const sounding = this.soundings.get(seq) ?? missing(`reading ${seq}`);
      return withEve ? sounding : { ...sounding, patterns: { bob: sounding.patterns.bob } };
    });
    const setup = { surfaces: models, antennas, powerDbm, noiseDbm, kinds };
    return channelToJson((await computeHere('estimate', { setup, soundings, seed: fit.seed })).channel);
  }

  private async onDesign(record: RecordOf<'design'>): Promise<void> {
    const { seq, design, solver, rescored } = record;
    if (rescored === undefined && !solverSettingsSchema.safeParse(solver).success) this.outcome.skipped++;
    else
      await this.compare('designs', seq, design, async () => ({
        ...(await this.solve(record)),
        solveMs: design.solveMs,
      }));
    this.designs.set(seq, design);
    if (this.designs.size > DESIGNS_KEPT) this.designs.delete(Math.min(...this.designs.keys()));
  }

  private async solve({
    channel: channelSeq,
    design,
    solver,
    warmStart,
    rescored,
  }: RecordOf<'design'>): Promise<Design> {
    const channel = this.channel?.seq === channelSeq ? this.channel.value : missing(`channel ${channelSeq}`);
    const earlier = (seq: number): Design => this.designs.get(seq) ?? missing(`design ${seq}`);
    if (rescored !== undefined) {
      return { ...(await computeHere('evaluate', { channel, action: earlier(rescored) })), method: design.method };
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
      difference = `${name}: cannot be recomputed: ${messageOf(error)}`;
    }
    outcome.checked[kind]++;
    if (difference && ++outcome.different <= DIFFERENCES_KEPT) outcome.differences.push({ seq, difference });
  }
}

function missing(what: string): never {
  throw new IrsdError('bad-input', `the log lacks ${what}`);
}

/** Recomputes every estimate and design of a run from its log, and checks each hop against its logged draw. */
export async function replayRun(path: string, onProgress?: (fraction: number) => void): Promise<ReplayOutcome> {
  const { folder, runId, start, events } = await overviewOf(path);
  const checked = { estimates: 0, designs: 0, hops: 0 };
  const outcome: ReplayOutcome = { runId, version: start?.version, checked, skipped: 0, different: 0, differences: [] };
  const replay = new Replay(outcome);
  for await (const record of readRun(folder, ['bench', 'command', 'ack', 'reading', 'channel', 'design', 'hop'])) {
    await replay.follow(record);
    onProgress?.(Math.min(1, record.seq / events));
  }
  return outcome;
}
