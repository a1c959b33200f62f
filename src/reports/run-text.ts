import { median } from '../math/statistics.js';
import { PARTIES } from '../model/channel.js';
import type { RunOverview } from '../runlog/overview.js';
import type { Page, Table } from './page.js';
import type { RunSummary } from './run-summary.js';

export const utcText = (wallMs: number): string =>
  `${new Date(wallMs).toISOString().slice(0, 19).replace('T', ' ')} UTC`;

export function stateText({ state, cause }: RunOverview): string {
  if (state === 'crashed') return 'crashed: the log has no stop event';
  return cause === undefined ? state : `${state}: ${cause}`;
}

function rateText(column: number[]): string | undefined {
  const values = Float64Array.from(column).filter(Number.isFinite).sort();
  if (values.length === 0) return undefined;
  const [middle, low, high] = [median(values), values[0], values[values.length - 1]].map((rate) => rate.toFixed(2));
  return `median ${middle} bit/s/Hz, from ${low} to ${high}`;
}

function runFacts(summary: RunSummary): Page['facts'] {
  const { start, bench, counts, rates, durationMs, events } = summary;
  const surfaces = PARTIES.map((owner): [string, string | undefined] => {
    const surface = bench?.surfaces[owner];
    const name = owner === 'bob' ? "Bob's surface" : "Eve's surface";
    return [name, surface && `${surface.rows} x ${surface.columns} cells, ${surface.levels} levels, ${surface.label}`];
  });
  const { bob, eve } = bench?.receivers ?? {};
  const facts: [string, string | undefined][] = [
    ['State', stateText(summary)],
    ['Started', start && `${utcText(start.wallMs)}, with irsd ${start.version} on Node ${start.node}`],
    ['Length', `${(durationMs / 1000).toFixed(1)} s, ${rates.timeS.length} cycles, ${events} events`],
    ['Alice', bench && `${bench.antennas} ${bench.antennas === 1 ? 'antenna' : 'antennas'}, ${bench.powerDbm} dBm`],
    ...surfaces,
    ['Receivers', bob && eve && `${bob.label} (${bob.reading}), ${eve.label} (${eve.reading})`],
    ['Defender', summary.methods.join(', ')],
    ['Attacker', summary.attackers.join(', ')],
    ['Certified', rateText(rates.certified)],
    ['Measured', rateText(rates.secrecy)],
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

const NOTICES: Partial<Record<RunSummary['state'], string>> = {
  crashed: 'This run crashed. What follows is all that it logged until then.',
  failed: 'This run ended with a failure.',
  running: 'This run had not ended when its log was read.',
};

/** A run in words and tables, for `show` and for a report. */
export function runText(summary: RunSummary): Page<Table> {
  const notices = [NOTICES[summary.state], summary.rates.timeS.length > 0 ? undefined : 'No cycle was completed.'];
  return {
    title: `Run ${summary.runId}`,
    notices: notices.filter((notice) => notice !== undefined),
    facts: runFacts(summary),
    sections: incidentTable(summary),
  };
}
