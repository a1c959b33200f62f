import type { ExperimentSummary } from '../experiments/summary.js';
import type { Interval } from '../math/confidence.js';
import { quantile } from '../math/statistics.js';
import { sweptLabels } from './experiment-tables.js';
import { comparable, hasSecrets, matching, overSeeds, worstTrials } from './over-seeds.js';
import type { Page, Table } from './page.js';
import { utcText } from './run-text.js';

const BASES: Record<ExperimentSummary['basis'], string> = {
  truth: "computed on the simulated room's true channel",
  measured: 'measured by the receivers',
  model: "each design's worst case on its channel, since the bench has no receivers",
};

function intervalText({ mean, halfWidth, count }: Interval): string {
  if (count === 0) return '-';
  return halfWidth === undefined ? mean.toFixed(2) : `${mean.toFixed(2)} ± ${halfWidth.toFixed(2)}`;
}

function tournamentTable(summary: ExperimentSummary): Table {
  const { attackers, defenders, sweep } = summary.manifest;
  const row = (label: string, intervalOf: (defender: string) => Interval): string[] => [
    label,
    ...defenders.map((defender) => intervalText(intervalOf(defender))),
  ];
  const swept = Object.keys(sweep).length > 0 ? ' Swept values are averaged over.' : '';
  return {
    title: 'Defenders against attackers',
    caption:
      `${hasSecrets(summary) ? 'Mean secrecy rate' : "Bob's mean rate"} in bit/s/Hz, ` +
      `with its 95% confidence interval over seeds (Student's t). Rates are not clipped at zero.${swept}`,
    header: ['Attacker', ...defenders],
    rows: attackers.map((attacker) => row(attacker, (defender) => overSeeds(matching(summary, defender, attacker)))),
    labelColumns: 1,
  };
}

function guaranteeTable(summary: ExperimentSummary): Table {
  const rows = summary.manifest.defenders.flatMap((defender) => {
    const [all, worst] = [matching(summary, defender), worstTrials(summary, defender)];
    if (all.length === 0) return [];
    const rates = worst.map(({ rate }) => rate);
    const breaches = all.reduce((sum, outcome) => sum + outcome.below, 0);
    const rounds = all.reduce((sum, outcome) => sum + outcome.rates.length, 0);
    const outage = `${((100 * rates.filter((rate) => rate <= 0).length) / rates.length).toFixed(1)}%`;
    const promised = intervalText(overSeeds(worst, (outcome) => outcome.promised));
    return [
      [
        defender,
        promised,
        intervalText(overSeeds(worst)),
        quantile(rates, 0.1).toFixed(2),
        outage,
        `${breaches} of ${rounds}`,
      ],
    ];
  });
  return {
    title: 'Each defender at its worst',
    caption:
      'On each channel, under the attacker who did most harm there. The last column counts all rounds that fell below the ' +
      'promised rate, even if irsd then withdrew it. That takes a wrong channel, such as one that lacks a hidden surface ' +
      "or that Eve has walked away from; a position in a zone's outage; a receiver's noise; or, with hop, unlucky or overheard draws.",
    header: [
      'Defender',
      'Promised',
      'Reached',
      '10th percentile',
      hasSecrets(summary) ? 'No secrecy' : 'No rate',
      'Rounds below',
    ],
    rows,
    labelColumns: 1,
  };
}

function gainTable({ manifest, outcomes }: ExperimentSummary): Table[] {
  const rows = manifest.defenders.flatMap((defender) => {
    const alone = outcomes.filter((outcome) => outcome.defender === defender && !outcome.secret);
    const means = (['promised', 'rate', 'gainDb'] as const).map((key) =>
      overSeeds(alone, (outcome) => outcome[key] ?? 0),
    );
    return alone.length > 0 ? [[defender, ...means.map(intervalText)]] : [];
  });
  const caption =
    "Bob's own rate in bit/s/Hz, and his signal over that with every cell in state 0. These trials are not averaged with any others.";
  const header = ['Defender', 'Promised', 'Reached', "Bob's gain (dB)"];
  return rows.length > 0 ? [{ title: 'With no eavesdropper', caption, header, rows, labelColumns: 1 }] : [];
}

function refusalTable({ outcomes }: ExperimentSummary): Table[] {
  const kinds = new Map<string, { labels: string[]; rounds: number }>();
  for (const { defender, attacker, refusals } of outcomes) {
    for (const reason of refusals) {
      const key = JSON.stringify([defender, attacker, reason.replace(/-?[\d.]+/g, '')]);
      const kind = kinds.get(key) ?? { labels: [defender, attacker, reason], rounds: 0 };
      kinds.set(key, { ...kind, rounds: kind.rounds + 1 });
    }
  }
  const rows = [...kinds.values()].map(({ labels, rounds }) => [...labels, String(rounds)]);
  const caption = 'At the end of a round. Reasons that differ only in their numbers are counted together.';
  const header = ['Defender', 'Attacker', 'Reason', 'Rounds'];
  return rows.length > 0 ? [{ title: 'Why Alice could not send', caption, header, rows, labelColumns: 3 }] : [];
}

function notices({ manifest: { trials, shard }, finished, failed, firstFailure }: ExperimentSummary): string[] {
  const advice = shard
    ? `This is shard ${shard.index} of ${shard.count}: merge the shards first.`
    : 'Run the experiment again to finish it.';
  return [
    ...(finished < trials ? [`Only ${finished} of ${trials} trials are here. ${advice}`] : []),
    ...(failed > 0
      ? [`${failed} trials failed, and their missing rounds are left out of every figure. The first: ${firstFailure}`]
      : []),
  ];
}

function facts({ manifest, finished, basis }: ExperimentSummary): Page['facts'] {
  const { startedMs, version, trials, seeds, rounds, sweep, simulated, fingerprint } = manifest;
  return [
    ['Started', `${utcText(startedMs)}, with irsd ${version}`],
    ['Trials', `${finished} of ${trials}; seeds: ${seeds.length}; rounds in each: ${rounds}`],
    ...Object.entries(sweep).map(([key, values]): [string, string] => [
      'Swept',
      `${key}: ${values.map(sweptLabels(key, values)).join(', ')}`,
    ]),
    ['Bench', simulated ? 'simulated in memory' : 'external boards or receivers'],
    ['Rates', BASES[basis]],
    ['Fingerprint', fingerprint],
  ];
}

/** An experiment in words and tables, for `show` and for the top of a report. */
export function experimentText(summary: ExperimentSummary): Page<Table> {
  const { name, description } = summary.manifest;
  const pooled = comparable(summary);
  const rates = summary.outcomes.length > 0 ? [guaranteeTable(pooled), tournamentTable(pooled)] : [];
  const sections = [...rates, ...gainTable(summary), ...refusalTable(summary)];
  return { title: name, subtitle: description, notices: notices(summary), facts: facts(summary), sections };
}
