import type { Spectrum } from '../experiments/spectrum.js';
import type { BySurface } from '../model/channel.js';
import { isSecret, promisedRate } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';
import { overviewOf, type RunOverview } from '../runlog/overview.js';
import { readRun, type RecordOf } from '../runlog/reader.js';
import { loggedSpectrum } from './logged-spectrum.js';

const MAX_INCIDENT_KINDS = 50;
/** A map replays the room's drift up to its design's cycle. */
const LAST_MAPPED_CYCLE = 2000;

interface Tally {
  /** Of the first; later ones that differ only in their numbers are counted with it. */
  text: string;
  firstMs: number;
  count: number;
}

export type Incident = Tally & { type: 'fault' | 'warning' };

/** One entry for each cycle, NaN where a figure is missing. Plain columns, so that a million cycles stay small. */
export type RateColumns = Record<
  'timeS' | 'promised' | 'certified' | 'withinError' | 'secrecy' | 'bob' | 'eve' | 'gainDb',
  number[]
>;

export interface RunSummary extends RunOverview {
  bench?: RecordOf<'bench'>;
  design?: RecordOf<'design'>['design'];
  /** Of that design, if it is for a band. */
  spectrum?: Spectrum;
  /** The last that each board acknowledged. */
  patterns: Partial<BySurface<Pattern>>;
  methods: string[];
  attackers: string[];
  counts: Record<'commands' | 'channels' | 'designs' | 'faults' | 'warnings', number>;
  incidents: Incident[];
  /** False if no cycle allowed for an eavesdropper. */
  secret: boolean;
  /** Why Alice might not send at the end of a cycle. */
  refusals: Tally[];
  /** The eavesdropper who limited the last cycle. */
  limitedBy?: string;
  /** `promised` is 0 while Alice may not send. `secrecy`, `bob` and `eve` are measured by the receivers. */
  rates: RateColumns;
  /** The first bench, which the start event's config describes, and its last design that can be drawn. */
  mapped?: { bench: RecordOf<'bench'>; design?: RecordOf<'design'>['design']; cycle: number };
}

function addResult(summary: RunSummary, result: RecordOf<'result'>): void {
  const { rates, methods } = summary;
  const { monotonicMs, rate, transmit, measured, method, gainDb, limitedBy } = result;
  const secret = isSecret(result);
  rates.timeS.push(monotonicMs / 1000);
  rates.promised.push(transmit ? promisedRate(rate) : 0);
  rates.certified.push(rate.certified);
  rates.withinError.push(rate.withinError ?? NaN);
  rates.bob.push(measured?.bob ?? NaN);
  for (const key of ['secrecy', 'eve'] as const) rates[key].push(secret && measured ? measured[key] : NaN);
  rates.gainDb.push(gainDb ?? NaN);
  if (!methods.includes(method)) methods.push(method);
  [summary.secret, summary.limitedBy] = [summary.secret || secret, limitedBy];
}

function addDesign(summary: RunSummary, { design }: RecordOf<'design'>): void {
  const { bench, mapped, rates } = summary;
  const cycle = rates.timeS.length;
  summary.design = design;
  if (bench && bench === mapped?.bench && cycle <= LAST_MAPPED_CYCLE) summary.mapped = { bench, design, cycle };
}

function tally<T extends Tally>(kinds: Map<string, T>, entry: T): void {
  const kind = entry.text.replace(/-?[\d.]+/g, '');
  const known = kinds.get(kind);
  if (known) known.count++;
  else if (kinds.size < MAX_INCIDENT_KINDS) kinds.set(kind, entry);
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
    secret: false,
    refusals: [],
    rates: { timeS: [], promised: [], certified: [], withinError: [], secrecy: [], bob: [], eve: [], gainDb: [] },
  };
  const [incidents, refusals] = [new Map<string, Incident>(), new Map<string, Tally>()];
  const sent: RunSummary['patterns'] = {};
  const types = [
    'bench',
    'command',
    'ack',
    'channel',
    'design',
    'attack',
    'certificate',
    'result',
    'fault',
    'warning',
  ] as const;
  // Early logs give the reason only where the transmitter was told.
  let lastReason: string | undefined;
  let channel: RecordOf<'channel'> | undefined;
  let designed: Parameters<typeof loggedSpectrum> | undefined;
  for await (const record of readRun(summary.folder, types)) {
    if (`${record.type}s` in summary.counts) summary.counts[`${record.type}s` as keyof RunSummary['counts']]++;
    if (record.type === 'bench') [summary.bench, summary.patterns] = [record, {}];
    if (record.type === 'command') sent[record.surface] = record.states;
    if (record.type === 'ack') summary.patterns[record.surface] = sent[record.surface];
    if (record.type === 'bench') summary.mapped ??= { bench: record, cycle: 0 };
    if (record.type === 'channel') channel = record;
    if (record.type === 'design') addDesign(summary, record);
    if (record.type === 'design') designed = [record, channel];
    if (record.type === 'attack' && !summary.attackers.includes(record.attacker))
      summary.attackers.push(record.attacker);
    if (record.type === 'certificate') lastReason = record.reason;
    if (record.type === 'result') addResult(summary, record);
    const when = { firstMs: record.monotonicMs, count: 1 };
    if (record.type === 'result' && !record.transmit)
      tally(refusals, { text: record.reason ?? lastReason ?? 'no reason was logged', ...when });
    if (record.type === 'fault')
      tally(incidents, { type: 'fault', text: `${record.source}: ${record.cause}`, ...when });
    if (record.type === 'warning') tally(incidents, { type: 'warning', text: record.message, ...when });
  }
  if (summary.rates.timeS.length === 0) summary.secret = !summary.bench?.receivers || 'eve' in summary.bench.receivers;
  summary.spectrum = designed && loggedSpectrum(...designed);
  return { ...summary, incidents: [...incidents.values()], refusals: [...refusals.values()] };
}
