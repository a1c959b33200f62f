// Whether the broker delivers what Alice must hear. A broker acknowledges what it then drops, so only an echo counts.
import { randomUUID } from 'node:crypto';
import type { Config } from '../../config/schema.js';
import type { Broker } from '../../control/permit/announcer.js';
import { sleep, systemClock } from '../../core/clock.js';
import { hasCode } from '../../core/errors.js';
import { parseJsonObject } from '../../formats/json.js';
import type { Band } from '../../model/band.js';
import { listRuns } from '../../runlog/overview.js';
import type { DesignSize } from './design-size.js';
import { failure, warning, type Verdict } from './finding.js';

const ECHO_MS = 1500;
const POLL_MS = 10;

/** Sent where nothing is retained. None can let Alice send, or end a silence. */
const NEUTRAL = {
  status: '{"state":"offline"}',
  design: '{"transmit":false}',
  'v2/design': '{"transmit":false}',
  permit: '{"design":"","validForMs":0}',
};

type Topic = keyof typeof NEUTRAL;

const TOPICS = Object.keys(NEUTRAL) as Topic[];
const SEEN = 'channel-seen';
const ACCESS_FIX = "let this user both read and write each of them in the broker's access list";
const SIZE_FIX = "raise the broker's limit: in mosquitto.conf, message_size_limit and max_packet_size";

async function runsHere({ runs, mqtt }: Config): Promise<boolean> {
  const found = await listRuns(runs).catch(() => []);
  const prefixOf = (config: unknown): unknown => (config as Partial<Config> | undefined)?.mqtt?.prefix;
  return found.some(({ state, start }) => state === 'running' && prefixOf(start?.config) === mqtt?.prefix);
}

/** Retains nothing. While a daemon runs, it says nothing on a topic that a transmitter hears. */
export class TopicProbe {
  private readonly heard = new Map<string, string>();
  private isRunningHere = false;

  private constructor(
    private readonly broker: Broker,
    private readonly config: Config,
    private readonly signal?: AbortSignal,
  ) {}

  static async listen(broker: Broker, config: Config, signal?: AbortSignal): Promise<TopicProbe> {
    const probe = new TopicProbe(broker, config, signal);
    probe.isRunningHere = await runsHere(config);
    // The broker answers in order, so once the last is granted, all that is retained on the others has come.
    for (const topic of [...TOPICS, SEEN, 'doctor']) {
      const hear = ({ payload }: { payload: Buffer }): unknown => probe.heard.set(topic, payload.toString());
      await broker.session.subscribe(`${broker.prefix}/${topic}`, hear).catch((error: unknown) => {
        if (!hasCode(error, 'link')) throw error;
      });
    }
    return probe;
  }

  /** An access list may hide the status, so a design on offer and a run on this computer count too. */
  get daemonRuns(): boolean {
    const status = this.last('status');
    const isOnOffer = this.last('design')?.transmit === true || this.last('v2/design')?.transmit === true;
    return this.isRunningHere || (status ? status.state === 'online' : isOnOffer);
  }

  async check(size: DesignSize, band: Band): Promise<Verdict> {
    // First, since a broker may hang up on the test of its size limit.
    const forgets = this.config.channel.source === 'mqtt' && !(await this.deliversChannelSeen());
    const verdict = await (this.daemonRuns ? this.checkBesideDaemon(size) : this.checkAlone(size, band));
    if (!forgets || verdict.outcome === 'failed') return verdict;
    const lost = `the broker does not deliver ${this.named(SEEN)}, by which irsd tells a retained channel's age after a restart`;
    return failure(lost, ACCESS_FIX);
  }

  /** Says only what stands there already, and nothing if a running daemon has put it there. */
  private async deliversChannelSeen(): Promise<boolean> {
    return (this.daemonRuns && this.heard.has(SEEN)) || this.echoes(SEEN, this.heard.get(SEEN)?.trim() || '{}');
  }

  private async checkAlone(size: DesignSize, { frequenciesHz }: Band): Promise<Verdict> {
    const textOf = (topic: Topic): string => (topic !== 'permit' && this.heard.get(topic)?.trim()) || NEUTRAL[topic];
    const echoes = await Promise.all(TOPICS.map((topic) => this.echoes(topic, textOf(topic))));
    const lost = TOPICS.filter((_, at) => !echoes[at]);
    const dropped = `the broker does not deliver ${lost.map((topic) => this.named(topic)).join(', ')}`;
    const used = this.config.solver.artificialNoise || frequenciesHz ? 'v2/design' : 'design';
    if (lost.some((topic) => topic !== 'v2/design' || topic === used)) return failure(dropped, ACCESS_FIX);
    const tooLarge = await this.checkSize(used, textOf(used), size);
    if (tooLarge) return tooLarge;
    if (lost.length > 0) return warning(`${dropped}, which artificial noise needs`, ACCESS_FIX);
    return { outcome: 'ok', detail: `it delivers ${TOPICS.join(', ')} and a design of ${size.usualBytes} bytes` };
  }

  private async checkBesideDaemon(size: DesignSize): Promise<Verdict> {
    const status = this.last('status');
    if (!status) return failure(`irsd is running, but the broker does not deliver ${this.named('status')}`, ACCESS_FIX);
    if (typeof status.brokerProblem === 'string') {
      return failure(`the running irsd says: ${status.brokerProblem}`, `${ACCESS_FIX}, or ${SIZE_FIX}`);
    }
    const mark = JSON.stringify({ probe: randomUUID() });
    const mayProbe = await this.echoes('doctor', mark);
    const tooLarge = mayProbe && (await this.checkSize('doctor', mark, size));
    if (tooLarge) return tooLarge;
    const allows = (status.certificate as { holds?: unknown } | undefined)?.holds === true;
    if (allows && !this.last('design') && !this.last('v2/design')) {
      return failure(`irsd is running, but the broker does not deliver ${this.named('design')}`, ACCESS_FIX);
    }
    const detail = `irsd is running under ${this.broker.prefix}, and reports no loss`;
    if (mayProbe) return { outcome: 'ok', detail: `${detail}; the broker takes ${size.usualBytes} bytes` };
    return warning(`${detail}; the size limit was not tested`, `stop irsd, or allow ${this.named('doctor')}`);
  }

  /** Spaces make the message as long as a design, and leave its meaning alone. */
  private async checkSize(topic: string, text: string, size: DesignSize): Promise<Verdict | undefined> {
    const { usualBytes, largeBytes } = size;
    if (!(await this.echoes(topic, text.padEnd(usualBytes)))) {
      return failure(`the broker drops a message of ${usualBytes} bytes, the size of this bench's design`, SIZE_FIX);
    }
    if (largeBytes === undefined || (await this.echoes(topic, text.padEnd(largeBytes)))) return undefined;
    return warning(
      `the broker drops a message of ${largeBytes} bytes, the size of a design with a large mix`,
      SIZE_FIX,
    );
  }

  private async echoes(topic: string, text: string): Promise<boolean> {
    let hasEchoed = false;
    const { session } = this.broker;
    const unsubscribe = await session
      .subscribe(this.named(topic), ({ payload, retained }) => (hasEchoed ||= !retained && payload.toString() === text))
      .catch(() => undefined);
    if (!unsubscribe) return false;
    session.publish(this.named(topic), text);
    const hasArrived = (): boolean => hasEchoed;
    for (let ms = 0; !hasArrived() && ms < ECHO_MS; ms += POLL_MS) await sleep(systemClock, POLL_MS, this.signal);
    unsubscribe();
    return hasArrived();
  }

  private last(topic: Topic): Record<string, unknown> | undefined {
    return parseJsonObject(this.heard.get(topic) ?? '');
  }

  private named(topic: string): string {
    return `${this.broker.prefix}/${topic}`;
  }
}
