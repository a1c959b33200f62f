import type { RunRecord } from '../../runlog/records.js';
import type { ServiceStatus } from '../status.js';
import { clockTime, create, element, setChildren, setText, showNotice } from './page.js';
import { describePermission } from './rate-wording.js';
import { describeActivity, describeEvent, formatSpan, linksOf } from './wording.js';

const MAX_EVENTS_SHOWN = 100;

export function showBadge(text: string, tone: 'good' | 'wary' | 'bad'): void {
  setText('#certificate', text);
  element('#certificate').title = text;
  element('#certificate').className = `badge ${tone}`;
}

function alarmOf(status: ServiceStatus): string | undefined {
  const down = linksOf(status).filter(({ isUp }) => !isUp);
  if (down.length > 0) return down.map(({ name, state, detail }) => `${name} ${state}: ${detail}`).join('. ');
  return status.failure && `The last cycle failed: ${status.failure}`;
}

function progressOf({ experiment, activity }: ServiceStatus): number {
  return experiment?.state === 'running' ? experiment.done / (experiment.total || Infinity) : (activity.fraction ?? 0);
}

export function showOverview(status: ServiceStatus): void {
  const { certificate, runId, cycles, channelAgeMs } = status;
  const alarm = alarmOf(status);
  showBadge(describePermission(certificate), certificate.holds ? 'good' : alarm ? 'bad' : 'wary');
  showNotice('#alarm', alarm);
  document.title = alarm ? '⚠ irsd' : 'irsd';
  setText('#run', `Run ${runId} · ${cycles} ${cycles === 1 ? 'cycle' : 'cycles'}`);
  setText('#activity', describeActivity(status));
  element<HTMLProgressElement>('#progress').value = progressOf(status);

  const age = channelAgeMs === undefined ? 'not known at present' : `confirmed ${formatSpan(channelAgeMs)} ago`;
  setText('#channel-age', `Channel ${age}`);
  setChildren('#links', linksOf(status), ({ name, isUp, state, detail }) =>
    create('li', '', name, create('b', isUp ? 'good' : 'bad', state), create('small', '', detail)),
  );
}

function toneOf(record: RunRecord): string {
  if (record.type === 'board') return record.state === 'ready' ? 'good' : 'bad';
  return record.type === 'control' ? '' : 'wary';
}

/** The newest first. */
export function showIncidents(incidents: readonly RunRecord[]): void {
  const rows = incidents
    .slice(-MAX_EVENTS_SHOWN)
    .reverse()
    .map((record) => [clockTime(record.wallMs), toneOf(record), describeEvent(record)]);
  setChildren('#events', rows, ([time, tone, text]) =>
    create('li', '', create('time', '', time), create('span', tone, text)),
  );
  element('#no-events').hidden = rows.length > 0;
}
