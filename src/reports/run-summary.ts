import type { BySurface } from '../model/channel.js';
import type { Pattern } from '../model/grouping.js';
import { overviewOf, type RunOverview } from '../runlog/overview.js';
import { readRun, type RecordOf } from '../runlog/reader.js';

const MAX_INCIDENT_KINDS = 50;

export interface Incident {
  type: 'fault' | 'warning';
  /** Of the first; later ones that differ only in their numbers are counted with it. */
  text: string;
  firstMs: number;
  count: number;
}

/** One entry for each cycle, NaN where a figure is missing. Plain columns, so that a million cycles stay small. */
export type RateColumns = Record<'timeS' | 'certified' | 'withinError' | 'secrecy' | 'bob' | 'eve', number[]>;

export interface RunSummary extends RunOverview {
  bench?: RecordOf<'bench'>;
  design?: RecordOf<'design'>['design'];
  /** The last that each board acknowledged. */
  patterns: Partial<BySurface<Pattern>>;
  methods: string[];
  attackers: string[];
  counts: Record<'commands' | 'channels' | 'designs' | 'faults' | 'warnings', number>;
  incidents: Incident[];
  /** Measured by the receivers. */
  rates: RateColumns;
}

function addResult({ rates, methods }: RunSummary, { monotonicMs, rate, measured, method }: RecordOf<'result'>): void {
  rates.timeS.push(monotonicMs / 1000);
  rates.certified.push(rate.certified);
  rates.withinError.push(rate.withinError ?? NaN);
  for (const key of ['secrecy', 'bob', 'eve'] as const) rates[key].push(measured?.[key] ?? NaN);
  if (!methods.includes(method)) methods.push(method);
}

function addIncident(incidents: Map<string, Incident>, record: RecordOf<'fault' | 'warning'>): void {
  const text = record.type === 'fault' ? `${record.source}: ${record.cause}` : record.message;
  const kind = text.replace(/[\d.]+/g, '');
  const known = incidents.get(kind);
  if (known) known.count++;
  else if (incidents.size < MAX_INCIDENT_KINDS) {
    incidents.set(kind, { type: record.type, text, firstMs: record.monotonicMs, count: 1 });
  }
}

/** One pass over the log. */
export async function summariseRun(path: string): Promise<RunSummary> {
  const summary: RunSummary = {
    ...(await overviewOf(path)),
    patterns: {},
    methods: [],
    attackers: [],
    counts: { commands: 0, channels: 0, designs: 0, faults: 0, warnings: 0 },
    incidents: [],
    rates: { timeS: [], certified: [], withinError: [], secrecy: [], bob: [], eve: [] },
  };
  const incidents = new Map<string, Incident>();
  const sent: RunSummary['patterns'] = {};
  const types = ['bench', 'command', 'ack', 'channel', 'design', 'attack', 'result', 'fault', 'warning'] as const;
  for await (const record of readRun(summary.folder, types)) {
    if (`${record.type}s` in summary.counts) summary.counts[`${record.type}s` as keyof RunSummary['counts']]++;
    if (record.type === 'bench') [summary.bench, summary.patterns] = [record, {}];
    if (record.type === 'command') sent[record.surface] = record.states;
    if (record.type === 'ack') summary.patterns[record.surface] = sent[record.surface];
    if (record.type === 'design') summary.design = record.design;
    if (record.type === 'attack' && !summary.attackers.includes(record.attacker))
      summary.attackers.push(record.attacker);
    if (record.type === 'result') addResult(summary, record);
    if (record.type === 'fault' || record.type === 'warning') addIncident(incidents, record);
  }
  return { ...summary, incidents: [...incidents.values()] };
}
