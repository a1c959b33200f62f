import { unwatchFile, watchFile } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { BenchConfig } from '../../config/schema.js';
import { Emitter } from '../../core/emitter.js';
import { IrsdError, messageOf } from '../../core/errors.js';
import { channelToJson, parseChannel, readChannel, type ChannelOptions } from '../../formats/channel-file.js';
import { parseJson } from '../../formats/json.js';
import { appendQuietly } from '../../runlog/recorder.js';
import type { Bench } from '../bench/bench.js';
import { channelOptions, fitToBench } from '../bench/channel-fit.js';
import type { LoopContext } from '../cycle/context.js';
import { warnOnce } from '../cycle/warn-once.js';
import { ChannelHistory } from './history.js';
import type { ChannelSource, KnownChannel } from './source.js';

/** Polling sees editors' renames and network folders, which change notifications miss. */
const WATCH_INTERVAL_MS = 200;
const MAX_PAYLOAD_BYTES = 16 * 1024 * 1024;

type Arrival = Omit<KnownChannel, 'seq'>;

/** Channels made by someone else. Only the newest update is kept, and a bad one leaves the last good one in place. */
class LoadedSource implements ChannelSource {
  readonly arrivals = new Emitter<void>();
  known: KnownChannel | undefined;
  close = (): void => undefined;
  private pending: Arrival | undefined;
  private lastLogged: KnownChannel | undefined;
  private rereadWanted = false;

  constructor(
    readonly live: boolean,
    private readonly label: string,
    private readonly context: LoopContext,
    private readonly reread?: () => Promise<Arrival>,
  ) {}

  get hasNewer(): boolean {
    return this.pending !== undefined;
  }

  accept(arrival: Arrival): void {
    this.pending = arrival;
    if (this.live) this.arrivals.emit();
  }

  refuse(error: unknown): void {
    const recovery = 'keep the last good design';
    appendQuietly(this.context.log, { type: 'fault', source: 'channel', cause: messageOf(error), recovery });
  }

  async update(): Promise<void> {
    if (this.rereadWanted && this.reread) {
      this.rereadWanted = false;
      await this.reread().then(
        (arrival) => (this.pending = arrival),
        (error: unknown) => this.refuse(error),
      );
    }
    this.takeNewer();
  }

  takeNewer(): void {
    if (!this.pending) return;
    const known = { ...this.pending, seq: -1 };
    this.seqOf(known);
    [this.known, this.pending] = [known, undefined];
  }

  /** A design's channel is always the last one in the log, so one that a newer has overtaken is logged again. */
  seqOf(known: KnownChannel): number {
    if (known === this.lastLogged) return known.seq;
    known.seq = this.context.log.append({ type: 'channel', source: this.label, channel: channelToJson(known.channel) });
    this.lastLogged = known;
    return known.seq;
  }

  refresh(): void {
    this.rereadWanted = true;
  }
}

export async function openFileSource(
  { path, watch }: { path: string; watch: boolean },
  config: BenchConfig,
  bench: Bench,
  context: LoopContext,
): Promise<ChannelSource> {
  const history = context.history ?? new ChannelHistory(context.clock);
  const options = optionsFor(config, bench, context);
  const load = async (): Promise<Arrival> => {
    const stats = await stat(path).catch(() => undefined);
    const channel = await readChannel(path, options);
    const confirmedMs = history.firstSeenMs(path, `${stats?.ino} ${stats?.mtimeMs} ${stats?.size}`);
    return { channel: fitToBench(channel, path, bench.antennas, bench), confirmedMs };
  };
  const source = new LoadedSource(watch, path, context, load);
  source.accept(await load());
  if (watch) {
    // One read at a time, so that an older version cannot finish after a newer one.
    let reading = Promise.resolve();
    const onChange = (): void => {
      reading = reading.then(async () => source.accept(await load())).catch((error: unknown) => source.refuse(error));
    };
    watchFile(path, { interval: WATCH_INTERVAL_MS }, onChange);
    source.close = () => unwatchFile(path, onChange);
  }
  return source;
}

function parsePayload(payload: Buffer, topic: string): unknown {
  if (payload.length <= MAX_PAYLOAD_BYTES) return parseJson(payload, topic);
  throw new IrsdError('too-large', `${topic}: found ${payload.length} bytes, expected at most ${MAX_PAYLOAD_BYTES}`);
}

function optionsFor(config: BenchConfig, bench: Bench, { log }: LoopContext): ChannelOptions {
  const warn = warnOnce(log);
  return { ...channelOptions(config, bench.surfaces), onWarning: warn, onNote: warn };
}

export async function openMqttSource(config: BenchConfig, bench: Bench, context: LoopContext): Promise<ChannelSource> {
  if (!context.broker) throw new IrsdError('bad-input', 'channel.source is mqtt, which needs an mqtt section');
  const topic = `${context.broker.prefix}/channel`;
  const source = new LoadedSource(true, topic, context);
  const antennas = bench.receivers ? bench.antennas : config.antennas;
  const history = context.history ?? new ChannelHistory(context.clock);
  const options = optionsFor(config, bench, context);
  source.close = await history.follow(context.broker, ({ payload, arrivedMs }) => {
    try {
      const channel = parseChannel(parsePayload(payload, topic), topic, options);
      source.accept({ channel: fitToBench(channel, topic, antennas, bench), confirmedMs: arrivedMs });
    } catch (error) {
      source.refuse(error);
    }
  });
  return source;
}
