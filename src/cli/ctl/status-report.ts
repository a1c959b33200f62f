import { describeActivity, describeExperiment, describeRates, linksOf } from '../../service/dashboard/wording.js';
import type { ServiceStatus } from '../../service/status.js';
import { formatDuration, printable } from '../printing/output.js';

export function statusReport(status: ServiceStatus): string {
  const { certificate, lastResult, channelAgeMs, experiment } = status;
  const rows = [
    ['Run', `${status.runId}, ${status.cycles} ${status.cycles === 1 ? 'cycle' : 'cycles'}`],
    ['State', describeActivity(status)],
    ['Failure', status.failure],
    ['Defender', status.method],
    ['Attacker', status.surfaces?.eve && status.attacker],
    ['Certificate', certificate.holds ? 'holds' : `does not hold: ${certificate.reason}`],
    ['Last rates', lastResult && describeRates(lastResult)],
    ['Channel', channelAgeMs === undefined ? undefined : `confirmed ${formatDuration(channelAgeMs)} ago`],
    ...linksOf(status).map(({ name, state, detail }) => [name, `${state}: ${detail}`]),
    ['Experiment', experiment && describeExperiment(experiment)],
  ];
  return rows.flatMap(([name = '', text]) => (text ? `${name.padEnd(12)} ${printable(text)}` : [])).join('\n');
}
