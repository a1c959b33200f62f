import {
  describeDesign,
  describePermission,
  describeResult,
  formatGain,
} from '../../service/dashboard/rate-wording.js';
import { describeActivity, describeExperiment, linksOf } from '../../service/dashboard/wording.js';
import type { ServiceStatus } from '../../service/status.js';
import { formatDuration, printable } from '../printing/output.js';

export function statusReport(status: ServiceStatus): string {
  const { certificate, design, lastResult, channelAgeMs, experiment } = status;
  const rows = [
    ['Promise', describePermission(certificate)],
    ["Bob's gain", design?.gainDb === undefined ? undefined : formatGain(design.gainDb)],
    ['Designed for', design && describeDesign(design)],
    ['Run', `${status.runId}, ${status.cycles} ${status.cycles === 1 ? 'cycle' : 'cycles'}`],
    ['State', describeActivity(status)],
    ['Failure', status.failure],
    ['Defender', status.method],
    ['Attacker', status.surfaces?.eve && status.attacker],
    ['Certificate', certificate.holds ? 'holds' : 'does not hold'],
    ['Last rates', lastResult && describeResult(lastResult)],
    ['Channel', channelAgeMs === undefined ? undefined : `confirmed ${formatDuration(channelAgeMs)} ago`],
    ...linksOf(status).map(({ name, state, detail }) => [name, `${state}: ${detail}`]),
    ['Experiment', experiment && describeExperiment(experiment)],
  ];
  return rows.flatMap(([name = '', text]) => (text ? `${name.padEnd(14)} ${printable(text)}` : [])).join('\n');
}
