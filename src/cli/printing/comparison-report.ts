import type { Channel } from '../../model/channel.js';
import type { Design } from '../../model/design.js';
import type { Compared } from '../../solvers/compare.js';
import { certificateScope, roundedDown } from './design-report.js';
import { formatDuration, formatTable } from './output.js';

type Column = [title: string, cell: (design: Design) => string];

const WITHIN_ERROR: Column = ['Within error', ({ rate }) => roundedDown(rate.withinError ?? rate.certified)];

function columnsFor({ uncertainty }: Channel): Column[] {
  return [
    ['Worst case', ({ rate }) => rate.worstCase.toFixed(3)],
    ['Certified', ({ rate }) => roundedDown(rate.certified)],
    ...(uncertainty ? [WITHIN_ERROR] : []),
    ['Own claim', ({ rate, claim }) => (claim?.rate ?? rate.worstCase).toFixed(3)],
    ['Time', ({ solveMs }) => formatDuration(solveMs)],
    ['The claim assumes', ({ claim }) => claim?.assumes ?? "Eve's best reply"],
  ];
}

/** One row for each method, then what the figures mean and why any are missing. */
export function formatComparison(channel: Channel, results: readonly Compared[]): string {
  const columns = columnsFor(channel);
  const rows = results.map((result) => [
    result.method,
    ...columns.map(([, cell]) => ('design' in result ? cell(result.design) : '-')),
  ]);
  return [
    formatTable(['Method', ...columns.map(([title]) => title)], rows),
    '',
    "Rates are in bit/s/Hz. The worst case is under Eve's best reply to the design; for hop, to its mix.",
    `Certified ${certificateScope(channel)}.`,
    ...results.flatMap((result) =>
      'refused' in result ? [`No result from ${result.method}: ${result.refused}.`] : [],
    ),
  ].join('\n');
}
