import { median } from '../math/statistics.js';
import { OWNERS } from '../model/channel.js';
import { isReceiverName, receiversOf, receiverTitle } from '../model/receivers.js';
import type { RunOverview } from '../runlog/overview.js';
import { megahertz } from './band-label.js';
import type { Page, Table } from './page.js';
import type { RunSummary } from './run-summary.js';

export const utcText = (wallMs: number): string =>
  `${new Date(wallMs).toISOString().slice(0, 19).replace('T', ' ')} UTC`;

export function stateText({ state, cause }: RunOverview): string {
  if (state === 'crashed') return 'crashed: the log has no stop event';
  return cause === undefined ? state : `${state}: ${cause}`;
}

function rateText(column: number[], unit = 'bit/s/Hz'): string | undefined {
  const values = Float64Array.from(column).filter(Number.isFinite).sort();
  if (values.length === 0) return undefined;
  const [middle, low, high] = [median(values), values[0], values[values.length - 1]].map((rate) => rate.toFixed(2));
  return `median ${middle} ${unit}, from ${low} to ${high}`;
}

const LISTED_RECEIVERS = 8;

function receiversText({ bench }: RunSummary): string | undefined {
  const receivers = bench?.receivers;
  if (!receivers) return undefined;
  const names = receiversOf(receivers);
  const listed = names
    .slice(0, LISTED_RECEIVERS)
    .map((name) => `${receiverTitle(name)}: ${receivers[name].label} (${receivers[name].reading})`);
  return listed.join(', ') + (names.length > LISTED_RECEIVERS ? `, and ${names.length - LISTED_RECEIVERS} more` : '');
}

function threatText({ design, limitedBy, secret }: RunSummary): string | undefined {
  if (!secret) return "none, so the rates are Bob's own";
  const { eavesdroppers = 1, colluding, outage } = design ?? {};
  if (outage !== undefined) return `a zone; the promise leaves out ${Number((100 * outage).toPrecision(3))}% of it`;
  if (eavesdroppers < 2) return undefined;
  if (colluding) return `${eavesdroppers}, colluding`;
  const limit = limitedBy && isReceiverName(limitedBy) ? `; ${receiverTitle(limitedBy)} limits the rate` : '';
  return `${eavesdroppers}, separate${limit}`;
}

function bandText({ bench }: RunSummary): string | undefined {
  const band = bench?.frequenciesHz?.map(megahertz);
  if (!band) return undefined;
  if (band.length === 1) return `1 subcarrier, at ${band[0]} MHz`;
  return `${band.length} subcarriers, from ${band[0]} to ${band[band.length - 1]} MHz`;
}

function promiseText({ rates: { promised } }: RunSummary): string | undefined {
  const offered = promised.filter((rate) => rate > 0);
  if (promised.length === 0) return undefined;
  if (offered.length === 0) return 'nothing: Alice was never allowed to send';
  return `${rateText(offered)}; Alice could send in ${offered.length} of ${promised.length} cycles`;
}

function runFacts(summary: RunSummary): Page['facts'] {
  const { start, bench, counts, rates, durationMs, events } = summary;
  const surfaces = OWNERS.map((owner): [string, string | undefined] => {
    const surface = bench?.surfaces[owner];
    const name = owner === 'bob' ? "Bob's surface" : "Eve's surface";
    return [name, surface && `${surface.rows} x ${surface.columns} cells, ${surface.levels} levels, ${surface.label}`];
  });
  const facts: [string, string | undefined][] = [
    ['Promised', promiseText(summary)],
    ["Bob's gain", rateText(rates.gainDb, 'dB')],
    ['State', stateText(summary)],
    ['Started', start && `${utcText(start.wallMs)}, with irsd ${start.version} on Node ${start.node}`],
    ['Length', `${(durationMs / 1000).toFixed(1)} s, ${rates.timeS.length} cycles, ${events} events`],
    ['Alice', bench && `${bench.antennas} ${bench.antennas === 1 ? 'antenna' : 'antennas'}, ${bench.powerDbm} dBm`],
    ['Band', bandText(summary)],
    ...surfaces,
    ['Receivers', receiversText(summary)],
    ['Eavesdroppers', threatText(summary)],
    ['Defender', summary.methods.join(', ') + (summary.design?.noise ? ', with artificial noise' : '')],
    ['Attacker', summary.attackers.join(', ')],
    ['Certified', rateText(rates.certified)],
    ['Measured', rateText(summary.secret ? rates.secrecy : rates.bob)],
    [
      'Logged',
      Object.entries(counts)
        .map(([name, count]) => `${count} ${count === 1 ? name.slice(0, -1) : name}`)
        .join(', '),
    ],
  ];
  return facts.flatMap(([label, value]) => (value ? [[label, value]] : []));
}

function incidentTable({ incidents }: RunSummary): Table[] {
  const rows = incidents.map(({ type, text, firstMs, count }) => [
    type,
    text,
    (firstMs / 1000).toFixed(1),
    String(count),
  ]);
  const caption = 'Those that differ only in their numbers are counted together.';
  const header = ['Kind', 'Message', 'First at (s)', 'Times'];
  return rows.length > 0 ? [{ title: 'Faults and warnings', caption, header, rows, labelColumns: 2 }] : [];
}

function refusalTable({ refusals }: RunSummary): Table[] {
  const rows = refusals.map(({ text, firstMs, count }) => [text, (firstMs / 1000).toFixed(1), String(count)]);
  const caption = 'At the end of a cycle. Reasons that differ only in their numbers are counted together.';
  const header = ['Reason', 'First at (s)', 'Cycles'];
  return rows.length > 0 ? [{ title: 'Why Alice could not send', caption, header, rows, labelColumns: 1 }] : [];
}

const NOTICES: Partial<Record<RunSummary['state'], string>> = {
  crashed: 'This run crashed. What follows is all that it logged until then.',
  failed: 'This run ended with a failure.',
  running: 'This run had not ended when its log was read.',
};

/** A run in words and tables, for `show` and for a report. */
export function runText(summary: RunSummary): Page<Table> {
  const notices = [
    NOTICES[summary.state],
    summary.isTrimmed ? 'Its oldest events were removed, and are left out here.' : undefined,
    summary.rates.timeS.length > 0 ? undefined : 'No cycle was completed.',
  ];
  return {
    title: `Run ${summary.runId}`,
    notices: notices.filter((notice) => notice !== undefined),
    facts: runFacts(summary),
    sections: [...refusalTable(summary), ...incidentTable(summary)],
  };
}
