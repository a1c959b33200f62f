import type { Channel } from '../../model/channel.js';
import { isSecret, promisedRate, type Design } from '../../model/design.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import type { Compared } from '../../solvers/compare.js';
import { ZONE_CONFIDENCE } from '../../solvers/zone/samples.js';
import { formatDuration, formatTable } from './output.js';
import { boundScope, certificateScope, limiterOf, optimalityText, percent } from './promise-report.js';
import { roundedDown, roundedUp, whyNotSend } from './promise-report.js';

type Column = [title: string, cell: (design: Design) => string];

interface Row {
  name: string;
  design: Design;
}

const nameOf = ({ method, artificialNoise }: Compared): string => (artificialNoise ? `${method}+noise` : method);
const promiseOf = ({ rate }: Design): string => roundedDown(promisedRate(rate));
const columnIf = (isShown: boolean, ...column: Column): Column[] => (isShown ? [column] : []);

function plainClaim(design: Design): string {
  if (design.outage !== undefined) return 'Eve at the worst of the samples';
  return isSecret(design) ? "Eve's best reply" : 'nobody listens';
}

function columnsFor({ direct, uncertainty }: Channel, results: readonly Compared[]): Column[] {
  const eavesdroppers = eavesdroppersOf(direct).length;
  // Scripts read the paper's model by these columns, one of which is the promise already.
  const isWider = eavesdroppers !== 1 || results.some(({ artificialNoise }) => artificialNoise);
  return [
    ...columnIf(isWider, 'Promised', promiseOf),
    ...columnIf(eavesdroppers === 0, "Bob's gain", ({ gainDb = 0 }) => `${gainDb.toFixed(2)} dB`),
    ['Worst case', ({ rate }) => rate.worstCase.toFixed(3)],
    ['Certified', ({ rate }) => roundedDown(rate.certified)],
    ...columnIf(uncertainty !== undefined, 'Within error', ({ rate }) =>
      roundedDown(rate.withinError ?? rate.certified),
    ),
    ...columnIf(eavesdroppers > 1, 'Limited by', limiterOf),
    ['Own claim', ({ rate, claim }) => (claim?.rate ?? rate.worstCase).toFixed(3)],
    ['Time', ({ solveMs }) => formatDuration(solveMs)],
    ['The claim assumes', (design) => design.claim?.assumes ?? plainClaim(design)],
  ];
}

function promiseLines(channel: Channel, rows: readonly Row[]): string[] {
  const { name, design } = rows.reduce((a, b) => (promisedRate(b.design.rate) > promisedRate(a.design.rate) ? b : a));
  const { outage } = design;
  const basis =
    outage === undefined
      ? `is the rate under "${channel.uncertainty ? 'Within error' : 'Certified'}"`
      : `holds at ${percent(1 - outage)} of the zone's positions (${percent(ZONE_CONFIDENCE)} confidence)`;
  return [
    `Promised: ${promiseOf(design)} bit/s/Hz at best, by ${name}. A method's promise ${basis}.`,
    isSecret(design)
      ? "Rates are in bit/s/Hz. The worst case is under Eve's best reply to the design; for hop, to its mix."
      : "Rates are Bob's own, in bit/s/Hz. His gain is over the surface at rest.",
    `Certified ${certificateScope(channel, design).join(';\n')}.`,
  ];
}

function boundLines(channel: Channel, rows: readonly Row[]): string[] {
  const covered = rows.filter(({ design }) => design.rate.upperBound !== undefined);
  const [best] = covered.toSorted((a, b) => b.design.rate.certified - a.design.rate.certified);
  const bound = best?.design.rate.upperBound;
  if (bound === undefined) return [];
  return [
    `Upper bound: ${roundedUp(bound)}, so ${best.name} is ${optimalityText(best.design.rate, bound)}.`,
    `It ${boundScope(channel)}.`,
  ];
}

/** One line for each reason, naming the methods that share it. */
function silenceLines(rows: readonly Row[]): string[] {
  const silent = rows.filter(({ design }) => !design.transmit);
  return [...new Set(silent.map(({ design }) => whyNotSend(design)))].map((reason) => {
    const names = silent.filter(({ design }) => whyNotSend(design) === reason).map(({ name }) => name);
    return `Alice may not send with ${names.join(', ')}: ${reason}.`;
  });
}

/** One row for each method, then the best promise, what the figures mean and why any are missing. */
export function formatComparison(channel: Channel, results: readonly Compared[]): string {
  const columns = columnsFor(channel, results);
  const cells = results.map((result) => [
    nameOf(result),
    ...columns.map(([, cell]) => ('design' in result ? cell(result.design) : '-')),
  ]);
  const rows = results.flatMap((result) =>
    'design' in result ? [{ name: nameOf(result), design: result.design }] : [],
  );
  const noisy = results.find(({ artificialNoise }) => artificialNoise);
  return [
    formatTable(['Method', ...columns.map(([title]) => title)], cells),
    '',
    ...(rows.length > 0 ? promiseLines(channel, rows) : []),
    ...(noisy ? [`Only ${nameOf(noisy)} may send artificial noise.`] : []),
    ...boundLines(channel, rows),
    ...silenceLines(rows),
    ...results.flatMap((result) =>
      'refused' in result ? [`No result from ${nameOf(result)}: ${result.refused}.`] : [],
    ),
  ].join('\n');
}
