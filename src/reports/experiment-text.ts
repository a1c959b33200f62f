import type { Interval } from '../math/confidence.js';
import { quantile } from '../math/statistics.js';
import { matching, overSeeds, worstTrials, type ExperimentSummary } from './experiment-summary.js';
import { sweptValue } from './experiment-tables.js';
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
    caption: `Mean secrecy rate in bit/s/Hz, with its 95% confidence interval over seeds (Student's t). Rates are not clipped at zero.${swept}`,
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
    const breaches = all.reduce((sum, outcome) => sum + outcome.breaches, 0);
    const rounds = all.reduce((sum, outcome) => sum + outcome.rates.length, 0);
    const outage = `${((100 * rates.filter((rate) => rate <= 0).length) / rates.length).toFixed(1)}%`;
    const certified = intervalText(overSeeds(worst, (outcome) => outcome.certified));
    return [
      [
        defender,
        certified,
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
      'certified rate (for an estimated channel, the rate certified within its error). That takes a wrong channel, such as ' +
      "one that lacks a hidden surface; a receiver's noise; or, with hop, unlucky or overheard draws.",
    header: ['Defender', 'Certified', 'Reached', '10th percentile', 'No secrecy', 'Rounds below certified'],
    rows,
    labelColumns: 1,
  };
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
      `${key}: ${values.map(sweptValue).join(', ')}`,
    ]),
    ['Bench', simulated ? 'simulated in memory' : 'external boards or receivers'],
    ['Rates', BASES[basis]],
    ['Fingerprint', fingerprint],
  ];
}

/** An experiment in words and tables, for `show` and for the top of a report. */
export function experimentText(summary: ExperimentSummary): Page<Table> {
  const { name, description } = summary.manifest;
  const sections = summary.outcomes.length > 0 ? [tournamentTable(summary), guaranteeTable(summary)] : [];
  return { title: name, subtitle: description, notices: notices(summary), facts: facts(summary), sections };
}
