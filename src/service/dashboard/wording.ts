// The status and the events in words, for the dashboard and for `irsd ctl`. It runs in both, so it imports only types.
import type { EventOf, RunRecord } from '../../runlog/records.js';
import type { ExperimentStatus } from '../experiments.js';
import type { ServiceStatus, SurfaceView } from '../status.js';
import { describePermission, describeResult } from './rate-wording.js';

const OWNERS = { bob: "Bob's", eve: "Eve's" };

const PHASES: Partial<Record<string, string>> = {
  starting: 'opening the bench',
  idle: 'resting between cycles',
  waiting: 'waiting for a channel',
  tracking: 'probing for drift',
  sounding: 'sounding the channel',
  estimating: 'estimating the channel',
  solving: 'solving',
  playing: 'playing the design',
};

export interface LinkHealth {
  name: string;
  isUp: boolean;
  state: string;
  detail: string;
}

export function formatSpan(durationMs: number): string {
  const seconds = Math.round(durationMs / 1000);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

const timeLeft = (remainingMs = 0): string => (remainingMs >= 1000 ? `, about ${formatSpan(remainingMs)} left` : '');

export function describeActivity({ activity, paused, experiment }: ServiceStatus): string {
  const { phase, fraction, remainingMs } = activity;
  if (experiment?.state === 'running') return `running the experiment ${experiment.name}`;
  if (paused && (phase === 'waiting' || phase === 'idle')) return 'paused';
  const progress = fraction === undefined ? '' : `: ${Math.floor(100 * fraction)}%${timeLeft(remainingMs)}`;
  return `${paused ? 'paused; ' : ''}${PHASES[phase] ?? phase}${progress}`;
}

export function describeExperiment({ name, state, done, total, remainingMs, cause, folder }: ExperimentStatus): string {
  const trials = total === undefined ? '' : `, ${done} of ${total} trials`;
  const outcome = state === 'running' ? timeLeft(remainingMs) : `. ${cause ?? `Results are in ${folder}`}`;
  return `${name}: ${state}${trials}${outcome}`;
}

function boardHealth(owner: keyof typeof OWNERS, board: SurfaceView): LinkHealth {
  const { state, cause, label, retries, reconnections } = board;
  const detail = `${cause ?? label}; ${retries} retries, ${reconnections} reconnections`;
  return { name: `${OWNERS[owner]} board`, isUp: state === 'ready', state: state === 'ready' ? state : 'lost', detail };
}

export function linksOf({ surfaces, receivers, broker }: ServiceStatus): LinkHealth[] {
  const links = (['bob', 'eve'] as const).flatMap((owner) =>
    surfaces?.[owner] ? [boardHealth(owner, surfaces[owner])] : [],
  );
  if (receivers) {
    const { failure } = receivers;
    const all = Object.values(receivers).filter((receiver) => typeof receiver === 'object');
    const kinds = [...new Set(all.map(({ kind, reading }) => `${kind}, ${reading}`))].join('; ');
    const name = all.length === 1 ? "Bob's receiver" : all.length === 2 ? 'Receivers' : `${all.length} receivers`;
    links.push({ name, isUp: !failure, state: failure ? 'failing' : 'ready', detail: failure ?? kinds });
  }
  if (broker) {
    const { connected, label, problem } = broker;
    const state = !connected ? 'lost' : problem ? 'failing' : 'connected';
    links.push({ name: 'Broker', isUp: state === 'connected', state, detail: problem ?? label });
  }
  return links;
}

function describeRequest({ request, detail }: EventOf<'control'>): string {
  const { method, kind, surface, reason, artificialNoise, colluding } = (detail ?? {}) as Partial<
    Record<string, string>
  >;
  const words: Partial<Record<string, string>> = {
    pause: 'paused',
    resume: 'resumed',
    sound: 'sounding on request',
    solver: `defender: ${method}${artificialNoise ? ' with noise' : ''}${colluding ? ', against collusion' : ''}`,
    attacker: `attacker: ${kind}`,
    pattern: `${surface === 'eve' ? OWNERS.eve : OWNERS.bob} pattern set by hand`,
    reload: 'config reloaded',
    'accept-boards': 'boards accepted',
  };
  return words[request] ?? reason ?? request;
}

export function describeEvent(record: RunRecord): string {
  switch (record.type) {
    case 'result':
      return describeResult(record);
    case 'certificate':
      return describePermission(record);
    case 'check': {
      const agree = Object.values(record.receivers).every(({ agrees }) => agrees);
      return `the design ${agree ? 'measures' : 'does not measure'} as predicted`;
    }
    case 'board':
      return `${OWNERS[record.surface]} board ${record.state === 'ready' ? 'is back' : `is lost: ${record.cause}`}`;
    case 'fault':
      return `${record.source}: ${record.cause} (next: ${record.recovery})`;
    case 'warning':
      return record.message;
    case 'control':
      return describeRequest(record);
    case 'stop':
      return `the run has ${record.reason}${record.cause ? `: ${record.cause}` : ''}`;
    default:
      return `${record.type} (seq ${record.seq})`;
  }
}
