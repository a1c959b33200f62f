// Rates and permission in words, for the dashboard and the terminal. It runs in both, so it imports only types.
import type { EventOf } from '../../runlog/records.js';
import type { DesignSummary } from '../design-summary.js';
import type { ServiceStatus } from '../status.js';

export const formatRate = (rate: number | undefined): string => rate?.toFixed(2) ?? '–';

export const formatGain = (gainDb: number): string => `${gainDb < 0 ? '' : '+'}${gainDb.toFixed(1)} dB`;

const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

/** Undefined unless Alice was allowed to send. */
export const offeredRate = ({ transmit, rate }: EventOf<'result'>): number | undefined =>
  transmit ? (rate.promised ?? rate.withinError ?? rate.certified) : undefined;

export function describePermission({ holds, reason, promised }: ServiceStatus['certificate']): string {
  return holds ? `Alice may send at ${formatRate(promised)} bit/s/Hz` : `Alice is silent: ${reason}`;
}

export function describeResult(result: EventOf<'result'>): string {
  const { cycle, method, rate, measured, transmit, reason, gainDb } = result;
  const offer = transmit
    ? `promised ${formatRate(offeredRate(result))} bit/s/Hz`
    : `Alice may not send (${reason ?? 'no rate is on offer'})`;
  const found = measured ? `, measured ${formatRate(measured.secrecy)}` : '';
  const gain = gainDb === undefined ? '' : `, Bob's gain ${formatGain(gainDb)}`;
  return `cycle ${cycle}: ${offer}; ${method}: certified ${formatRate(rate.certified)}${found}${gain}`;
}

function listeners({ eavesdroppers, colluding, limitedBy, outage }: DesignSummary): string {
  if (eavesdroppers === 0) return "no eavesdropper, so the rates are Bob's own and anyone may listen";
  if (outage !== undefined) return `a zone of ${eavesdroppers} sampled places, with ${percent(outage)} outage`;
  if (eavesdroppers === 1) return 'one eavesdropper';
  if (colluding) return `${eavesdroppers} eavesdroppers who collude`;
  const limit = limitedBy && `Eve ${limitedBy.slice(3)}`.trim();
  return `${eavesdroppers} eavesdroppers${limit ? `, of whom ${limit} sets the limit` : ''}`;
}

/** Whom a design allows for, and what it spends on noise. */
export function describeDesign(design: DesignSummary): string {
  const noise =
    design.noiseShare === undefined ? '' : `; ${percent(design.noiseShare)} of the power is artificial noise`;
  return listeners(design) + noise;
}
