import { randomBytes } from 'node:crypto';
import type { BoardEvent } from '../../boards/board.js';
import { sleep, throwIfAborted } from '../../core/clock.js';
import { hasCode, IrsdError } from '../../core/errors.js';
import type { Probe } from '../../estimation/training/training.js';
import { toList, type ComplexList } from '../../math/complex.js';
import { subcarriersOf } from '../../model/band.js';
import { mapSurfaces, OWNERS, uniformBeamformer, type BySurface, type Owner } from '../../model/channel.js';
import { noiseStreams, type Action } from '../../model/design.js';
import { samePattern, toElementStates, toPattern, ungrouped, type Pattern } from '../../model/grouping.js';
import { powerDoubts, raiseDoubts, readingDoubts } from '../../model/plausible.js';
import type { Reading, ReadingKind, Sounding } from '../../model/reading.js';
import { byReceiver, mapReceivers, receiversOf, type ByReceiver } from '../../model/receivers.js';
import { appendQuietly } from '../../runlog/recorder.js';
import type { Purpose } from '../../runlog/records.js';
import type { Bench } from '../bench/bench.js';
import type { Gate } from '../permit/gate.js';
import type { LoopContext } from './context.js';
import type { SignalReadings } from './measured-rates.js';
import { warnOnce } from './warn-once.js';

export interface Measurement extends Sounding {
  readings: ByReceiver<Reading>;
  /** Of its event in the run log. */
  seq: number;
}

export type ActionMeasurement = Measurement & SignalReadings;

/** A lost link fails at once, so with no pause a moment's outage would use up the retries and cost a whole sounding. */
const RECONNECT_MS = 1000;

const MOVE_REASONS: Partial<Record<Purpose, string>> = {
  training: 'the channel is being sounded',
  tracking: 'the channel is being probed',
  manual: 'a pattern was set by hand',
  stop: 'irsd has stopped',
};

/** Waits for all, even if one fails, so that nothing is left in flight. */
async function allOf<T>(work: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** Moves the bench's surfaces and reads its receivers, logging each step. Bob's moves only through the gate. */
export class Rig {
  /** The last acknowledged patterns. One is absent while a command is in flight, and after a failure. */
  readonly held: Partial<BySurface<Pattern>> = {};
  private readonly requestPrefix = randomBytes(4).toString('hex');
  private requests = 0;
  private disturbances = 0;
  private holdsDraw = false;
  private readonly warn: (message: string) => void;

  constructor(
    readonly bench: Bench,
    readonly gate: Gate,
    private readonly retries: number,
    private readonly context: LoopContext,
  ) {
    const { antennas, frequenciesHz, powerDbm, noiseDbm, receivers } = bench;
    const surfaces = mapSurfaces(bench.surfaces, ({ board, codebook, bandCodebooks, grouping }, owner) => {
      board.onEvent((event) => this.onBoardEvent(owner, event));
      return {
        ...board.identity,
        codebook: toList(codebook),
        bandCodebooks: bandCodebooks?.map(toList),
        elementOf: [...grouping.elementOf],
        cellStates: grouping.cellStates?.map((states) => [...states]),
      };
    });
    const labels = receivers && mapReceivers(receivers, ({ label, reading }) => ({ label, reading }));
    context.log.append({ type: 'bench', antennas, frequenciesHz, powerDbm, noiseDbm, surfaces, receivers: labels });
    this.warn = warnOnce(context.log);
    if (bench.objection) this.warn(`${bench.objection}. Alice may not send`);
    if (receivers) raiseDoubts(powerDoubts(bench), 'config', this.warn);
  }

  get kinds(): ByReceiver<ReadingKind> {
    return mapReceivers(this.bench.noiseDbm, (_, name) => this.bench.receivers?.[name].reading ?? 'power');
  }

  /** Refuses a pattern of the wrong size, or with a state that the board lacks. `source` names it. */
  check(owner: Owner, pattern: Pattern, source: string): void {
    const identity = this.bench.surfaces[owner]?.board.identity;
    if (!identity) throw new IrsdError('bad-input', `${source}: the config has no surfaces.${owner}`);
    toElementStates(ungrouped(identity.rows * identity.columns), identity.levels, pattern, source);
  }

  /** Resolves once the board has acknowledged. Does nothing for a surface that the bench lacks. */
  async apply(owner: Owner, pattern: Pattern, purpose: Purpose, signal?: AbortSignal): Promise<void> {
    throwIfAborted(signal);
    const surface = this.bench.surfaces[owner];
    const held = this.held[owner];
    const unchanged = held !== undefined && samePattern(held, pattern) && !this.couldTellDraw(owner, purpose);
    if (!surface || (unchanged && surface.board.status().state === 'ready')) return;
    const { log } = this.context;
    if (owner === 'bob' && !unchanged) {
      this.holdsDraw = purpose === 'hop';
      if (this.holdsDraw) await this.gate.takeBetweenHops(signal);
      else await this.gate.take(MOVE_REASONS[purpose] ?? 'the design is changing', signal);
    }
    const command = log.append({ type: 'command', surface: owner, purpose, states: [...pattern] });
    delete this.held[owner];
    const acknowledgement = await surface.board.apply(pattern, signal);
    this.held[owner] = pattern;
    // Simulated receivers cannot see a real board's cells, so they take its word.
    if (!surface.emulator) this.bench.scene?.latch(owner, pattern);
    log.append({ type: 'ack', surface: owner, command, ...acknowledgement });
  }

  /** Sets the surfaces and reads every receiver. Eve's surface rests in state 0 if the probe leaves it out. */
  async measure(probe: Probe, purpose: Purpose, signal?: AbortSignal): Promise<Measurement> {
    const eve = this.bench.surfaces.eve?.grouping;
    const resting = eve ? toPattern(eve, new Uint8Array(eve.elements)) : [];
    for (let attempt = 0; ; attempt++) {
      await allOf(OWNERS.map((owner) => this.apply(owner, probe.patterns[owner] ?? resting, purpose, signal)));
      try {
        const readings = await this.read(probe.beamformer, signal);
        const seq = this.context.log.append({ type: 'reading', purpose, beamformer: probe.beamformer, readings });
        return { ...probe, readings, seq };
      } catch (error) {
        if (attempt >= this.retries || !hasCode(error, 'timeout', 'receiver', 'link', 'board')) throw error;
        this.context.log.append({ type: 'fault', source: 'receivers', cause: error.message, recovery: 'read again' });
        if (error.code === 'link') await sleep(this.context.clock, RECONNECT_MS, signal);
      }
    }
  }

  /** Measures what Alice would send. Power meters get one more pilot for each stream of artificial noise. */
  async measureAction(
    { states, beamformer, noise }: Action,
    eve: Pattern | undefined,
    purpose: Purpose,
    signal?: AbortSignal,
  ): Promise<ActionMeasurement> {
    const patterns = eve ? { bob: states, eve } : { bob: states };
    if (!noise || !this.needsPilot) return this.measure({ patterns, beamformer }, purpose, signal);
    try {
      const measurement = await this.measure({ patterns, beamformer }, purpose, signal);
      const streams = [];
      for (const stream of noiseStreams(noise)) {
        streams.push((await this.measure({ patterns, beamformer: toList(stream) }, purpose, signal)).readings);
      }
      return { ...measurement, streams };
    } finally {
      this.context.transmitter.endPilots();
    }
  }

  /** Leaving out a command because the pattern repeats would show on the wire and in every count. */
  private couldTellDraw(owner: Owner, purpose: Purpose): boolean {
    const measuresInPlace = purpose === 'design' || (owner === 'bob' && ['probe', 'tracking'].includes(purpose));
    return purpose === 'hop' || (this.holdsDraw && !measuresInPlace);
  }

  private get needsPilot(): boolean {
    return Object.values(this.kinds).includes('power');
  }

  private async read(given: ComplexList | undefined, signal?: AbortSignal): Promise<ByReceiver<Reading>> {
    const { receivers, settleMs, antennas, powerDbm, noiseDbm } = this.bench;
    if (!receivers) throw new IrsdError('bad-input', 'a measurement needs a "receivers" section in the config');
    const beamformer = this.needsPilot
      ? (given ?? toList(uniformBeamformer(antennas * subcarriersOf(this.bench), powerDbm)))
      : undefined;
    const disturbances = this.disturbances;
    if (beamformer) this.context.transmitter.pilot(beamformer, this.bench);
    if (settleMs > 0) await sleep(this.context.clock, settleMs, signal);
    const request = { id: `${this.requestPrefix}-${this.requests++}`, beamformer };
    const names = receiversOf(receivers);
    const readings = await allOf(names.map((name) => receivers[name].read(request, signal)));
    if (disturbances !== this.disturbances) throw new IrsdError('board', 'a board lost its state during the reading');
    const doubts = names.flatMap((name, at) =>
      readingDoubts(readings[at], `receivers.${name}`, { powerDbm, noiseDbm: noiseDbm[name] }),
    );
    raiseDoubts(doubts, 'reading', this.warn);
    return byReceiver(names, (name) => readings[names.indexOf(name)]);
  }

  private onBoardEvent(surface: Owner, event: BoardEvent): void {
    const { log, transmitter } = this.context;
    if (event.type === 'fault') return appendQuietly(log, { ...event, source: `${surface} board` });
    if (event.state === 'unknown') this.disturbances++;
    appendQuietly(log, { type: 'board', surface, state: event.state, cause: event.cause });
    transmitter.review();
  }
}
