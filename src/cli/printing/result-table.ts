import type { CycleResult } from '../../control/cycle/loop.js';
import { isSecret, promisedRate, type Design } from '../../model/design.js';
import { describeDesign } from '../../service/dashboard/rate-wording.js';
import { summaryOf } from '../../service/design-summary.js';
import { formatRate, liveTable } from './cycle-table.js';
import { formatDuration } from './output.js';

/** A row for each cycle of `irsd run`. Its note says why Alice may not send, and whom the design allows for. */
export function resultTable(): (result: CycleResult, design?: Design) => void {
  let table: { hasGain: boolean; printRow: ReturnType<typeof liveTable> } | undefined;
  let described = 'one eavesdropper';
  return (result, design) => {
    const { cycle, method, rate, measured, transmit, reason, limitedBy, gainDb, durationMs } = result;
    const hasGain = !isSecret(result);
    if (table?.hasGain !== hasGain) {
      const figures = ['promised', ...(hasGain ? ['gain, dB'] : []), 'certified', 'within error', 'measured'];
      table = { hasGain, printRow: liveTable(['cycle', 'method', ...figures, 'transmit', 'took']) };
    }
    const gain = hasGain ? [gainDb?.toFixed(1) ?? '-'] : [];
    const rates = [rate.certified, rate.withinError, measured?.secrecy].map(formatRate);
    const description = design ? describeDesign({ ...summaryOf(design), limitedBy }) : described;
    const notes = [transmit ? undefined : reason, description === described ? undefined : description];
    described = description;
    const promised = formatRate(transmit ? promisedRate(rate) : undefined);
    table.printRow(
      [String(cycle), method, promised, ...gain, ...rates, transmit ? 'yes' : 'no', formatDuration(durationMs)],
      notes.filter(Boolean).join('; '),
    );
  };
}
