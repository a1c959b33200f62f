import { unwatchFile, watchFile } from 'node:fs';
import type { BenchConfig } from '../../config/schema.js';
import { IrsdError, messageOf } from '../../core/errors.js';
import { channelToJson, parseChannel, readChannel } from '../../formats/channel-file.js';
import type { Channel } from '../../model/channel.js';
import { appendQuietly } from '../../runlog/recorder.js';
import type { Bench } from '../bench/bench.js';
import { channelOptions, fitToBoards } from '../bench/channel-fit.js';
import type { LoopContext } from '../cycle/context.js';
import type { ChannelSource, KnownChannel } from './source.js';

/** Polling sees editors' renames and network folders, which change notifications miss. */
const WATCH_INTERVAL_MS = 200;
const MAX_PAYLOAD_BYTES = 16 * 1024 * 1024;

/** Channels made by someone else. Only the newest update is kept, and a bad one leaves the last good one in place. */
class LoadedSource implements ChannelSource {
  known: KnownChannel | undefined;
  close = (): void => undefined;
  private pending: { channel: Channel; confirmedMs: number } | undefined;
  private rereadWanted = false;

  constructor(
    readonly live: boolean,
    private readonly label: string,
    private readonly context: LoopContext,
    private readonly reread?: () => Promise<Channel>,
  ) {}

  accept(channel: Channel): void {
    this.pending = { channel, confirmedMs: this.context.clock.monotonicMs() };
  }

  async offer(load: () => Channel | Promise<Channel>): Promise<boolean> {
    try {
      this.accept(await load());
      return true;
    } catch (error) {
      const recovery = 'keep the last good design';
      appendQuietly(this.context.log, { type: 'fault', source: 'channel', cause: messageOf(error), recovery });
      return false;
    }
  }

  async update(): Promise<void> {
    if (this.rereadWanted && this.reread) {
      this.rereadWanted = false;
      await this.offer(this.reread);
    }
    if (!this.pending) return;
    const seq = this.context.log.append({
      type: 'channel',
      source: this.label,
      channel: channelToJson(this.pending.channel),
    });
    [this.known, this.pending] = [{ ...this.pending, seq }, undefined];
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
  const load = async (): Promise<Channel> =>
    fitToBoards(await readChannel(path, channelOptions(config, bench.surfaces)), path, bench.antennas, bench.surfaces);
  const source = new LoadedSource(watch, path, context, load);
  source.accept(await load());
  if (watch) {
    // One read at a time, so that an older version cannot finish after a newer one.
    let reading = Promise.resolve();
    const onChange = (): void => {
      reading = reading.then(async () => void ((await source.offer(load)) && context.onChannelArrived?.()));
    };
    watchFile(path, { interval: WATCH_INTERVAL_MS }, onChange);
    source.close = () => unwatchFile(path, onChange);
  }
  return source;
}

function parseJson(payload: Buffer, topic: string): unknown {
  if (payload.length > MAX_PAYLOAD_BYTES) {
    throw new IrsdError('too-large', `${topic}: found ${payload.length} bytes, expected at most ${MAX_PAYLOAD_BYTES}`);
  }
  try {
    return JSON.parse(payload.toString());
  } catch (error) {
    throw new IrsdError('bad-input', `${topic}: expected a channel as JSON: ${messageOf(error)}`);
  }
}

export async function openMqttSource(config: BenchConfig, bench: Bench, context: LoopContext): Promise<ChannelSource> {
  if (!context.broker) throw new IrsdError('bad-input', 'channel.source is mqtt, which needs an mqtt section');
  const topic = `${context.broker.prefix}/channel`;
  const source = new LoadedSource(true, topic, context);
  const antennas = bench.receivers ? bench.antennas : config.antennas;
  const parse = (payload: Buffer): Channel => {
    const channel = parseChannel(parseJson(payload, topic), topic, channelOptions(config, bench.surfaces));
    return fitToBoards(channel, topic, antennas, bench.surfaces);
  };
  source.close = await context.broker.session.subscribe(topic, ({ payload, retained }) => {
    // The broker replays a retained channel at each reconnection, which does not make it any fresher.
    if (retained && source.known) return;
    void source.offer(() => parse(payload)).then((accepted) => accepted && context.onChannelArrived?.());
  });
  return source;
}
