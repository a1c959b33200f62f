import { collectDefaultMetrics, Counter, exponentialBuckets, Gauge, Histogram, Registry } from 'prom-client';
import { OWNERS } from '../model/channel.js';
import { isSecret } from '../model/design.js';
import type { EventOf } from '../runlog/records.js';
import type { ServiceContext } from './context.js';
import { offeredRate } from './dashboard/rate-wording.js';
import { statusOf, type ServiceStatus, type SurfaceView } from './status.js';

/** A sample with no value is left out, which a dashboard shows as a gap and not as zero. */
type Sample = [labels: Record<string, string>, value: number | boolean | undefined];

const seconds = (durationMs: number | undefined): number | undefined => durationMs && durationMs / 1000;

const perBoard = ({ surfaces }: ServiceStatus, read: (board: SurfaceView) => number | boolean): Sample[] =>
  OWNERS.map((surface) => [{ surface }, surfaces?.[surface] && read(surfaces[surface])]);

function addStatusMetrics(registry: Registry, context: ServiceContext): void {
  const add = (name: string, help: string, labelNames: string[], read: (status: ServiceStatus) => Sample[]): void => {
    const Metric = name.endsWith('_total') ? Counter : Gauge;
    function collect(this: Counter | Gauge): void {
      this.reset();
      if (labelNames.length === 0) this.remove();
      for (const [labels, value] of read(statusOf(context))) if (value !== undefined) this.inc(labels, Number(value));
    }
    new Metric({ name: `irsd_${name}`, help, labelNames, registers: [registry], collect });
  };
  const addOne = (name: string, help: string, read: (status: ServiceStatus) => Sample[1]): void =>
    add(name, help, [], (status) => [[{}, read(status)]]);

  addOne('promised_rate', 'At which Alice may send now, in bit/s/Hz; 0 while she may not', ({ certificate }) =>
    certificate.holds ? certificate.promised : 0,
  );
  addOne('certificate_holds', '1 while Alice may send', ({ certificate }) => certificate.holds);
  // Without its numbers, a reason makes one series and not thousands.
  add('silent', '1 while Alice may not send, with the reason', ['reason'], ({ certificate: { holds, reason = '' } }) =>
    holds ? [] : [[{ reason: reason.replace(/-?\d+(\.\d+)?/g, 'N') }, 1]],
  );
  add('secrecy_rate', 'In the last cycle, in bit/s/Hz. Absent with no eavesdropper', ['kind'], ({ lastResult }) => {
    if (!lastResult || !isSecret(lastResult)) return [];
    const { rate, measured } = lastResult;
    return [
      [{ kind: 'promised' }, offeredRate(lastResult) ?? 0],
      [{ kind: 'certified' }, rate.certified],
      [{ kind: 'worst_case' }, rate.worstCase],
      [{ kind: 'within_error' }, rate.withinError],
      [{ kind: 'at_outage' }, rate.atOutage],
      [{ kind: 'measured' }, measured?.secrecy],
    ];
  });
  add('receiver_rate', 'Measured in the last cycle; eve stands for all who listen', ['receiver'], ({ lastResult }) => [
    [{ receiver: 'bob' }, lastResult?.measured?.bob],
    [{ receiver: 'eve' }, lastResult && isSecret(lastResult) ? lastResult.measured?.eve : undefined],
  ]);
  addOne('eavesdroppers', 'How many the design allows for', ({ design }) => design?.eavesdroppers);
  add('limited_by', '1 for the eavesdropper who hears most', ['receiver'], ({ design }) =>
    design?.limitedBy === undefined ? [] : [[{ receiver: design.limitedBy }, 1]],
  );
  addOne(
    'noise_share',
    "Of Alice's power, spent on artificial noise",
    ({ design }) => design && (design.noiseShare ?? 0),
  );
  addOne('outage_share', "Of a zone's places, at which the promise may fail", ({ design }) => design?.outage);
  addOne('gain_db', "With no eavesdropper: Bob's gain over a surface at rest", ({ design }) => design?.gainDb);
  addOne('ready', '1 while /readyz answers 200', ({ notReady }) => notReady === undefined);
  addOne('paused', '1 while paused', ({ paused }) => paused);
  addOne('broker_connected', '1 while the broker is there', ({ broker }) => broker?.connected);
  addOne('broker_delivers', '0 while the broker drops what Alice must hear', ({ broker }) => broker && !broker.problem);
  addOne('channel_age_seconds', 'Since the channel was last confirmed', ({ channelAgeMs }) => seconds(channelAgeMs));
  addOne('loop_silence_seconds', 'Since the loop last showed progress', () => seconds(context.daemon.silentMs));
  addOne('cycles_total', 'Cycles completed', ({ cycles }) => cycles);
  add('board_ready', "1 while the board's state is known", ['surface'], (status) =>
    perBoard(status, ({ state }) => state === 'ready'),
  );
  add('board_retries_total', 'Since the board was opened', ['surface'], (status) =>
    perBoard(status, ({ retries }) => retries),
  );
  add('board_reconnections_total', 'Since the board was opened', ['surface'], (status) =>
    perBoard(status, ({ reconnections }) => reconnections),
  );
}

function addEventMetrics(registry: Registry, { journal }: ServiceContext): void {
  const registers = [registry];
  const histogram = (name: string, help: string, labelNames: string[], leastS: number): Histogram =>
    new Histogram({ name, help, labelNames, registers, buckets: exponentialBuckets(leastS, 2, 16) });
  const solves = histogram('irsd_solve_seconds', 'For one design', ['method'], 0.002);
  const cycles = histogram('irsd_cycle_seconds', 'For one cycle', [], 0.002);
  const latencies = histogram('irsd_board_latency_seconds', 'Until a pattern is acknowledged', ['surface'], 0.00025);
  const faults = new Counter({
    name: 'irsd_faults_total',
    help: 'As in the run log',
    labelNames: ['source'],
    registers,
  });
  const acknowledgements: EventOf<'ack'>[] = [];

  journal.entries.subscribe(({ record, open }) => {
    if (record.type === 'ack') acknowledgements.push(record);
    // A live count would tell whether a draw repeats the one before, so it waits for the end of the cycle.
    if (record.type === 'result' || record.type === 'cycle' || (record.type === 'ack' && open)) {
      for (const { surface, latencyMs } of acknowledgements.splice(0)) latencies.observe({ surface }, latencyMs / 1000);
    }
    if (record.type === 'design' && record.rescored === undefined) {
      solves.observe({ method: record.design.method }, record.design.solveMs / 1000);
    }
    if (record.type === 'result') cycles.observe(record.durationMs / 1000);
    if (record.type === 'fault') faults.inc({ source: record.source });
  });
}

export function createMetrics(context: ServiceContext): Registry {
  const registry = new Registry();
  addStatusMetrics(registry, context);
  addEventMetrics(registry, context);
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 50 });
  return registry;
}
