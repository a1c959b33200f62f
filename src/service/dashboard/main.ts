// The page asks for news several times a second, which also tells it when the daemon has gone.
import type { PublishedDesign } from '../../control/permit/transmitter.js';
import type { RunRecord } from '../../runlog/records.js';
import type { ServiceStatus } from '../status.js';
import { hasToken, keepToken, query, Refused } from './api.js';
import { Controls } from './controls.js';
import { showBadge, showIncidents, showOverview } from './overview.js';
import { Room } from './map.js';
import { clockTime, element, showNotice } from './page.js';
import { Rates, type Result } from './rates.js';
import { SpectrumChart } from './spectrum.js';
import { Surfaces } from './surfaces.js';

const POLL_MS = 250;
const RETRY_MS = 1000;
const MAX_RESULTS = 3600;
const MAX_INCIDENTS = 400;

/** What the page knows of one run. */
interface Memory {
  runId: string;
  seq: number;
  results: Result[];
  incidents: RunRecord[];
  /** Fetched only while the draws are hidden. */
  design?: { seq: number | undefined; published: PublishedDesign };
}

const [rates, surfaces, room, controls] = [new Rates(), new Surfaces(), new Room(), new Controls(showStatus)];
const spectrum = new SpectrumChart();
let memory: Memory | undefined;
let shownSeq = -1;
let heardMs: number | undefined;

function showStatus(status: ServiceStatus): void {
  // The answer to a request can overtake that to an earlier poll.
  if (status.seq < shownSeq) return;
  shownSeq = status.seq;
  element('#login').hidden = true;
  element('main').hidden = false;
  element('main').classList.remove('stale');
  showOverview(status);
  rates.showStatus(status);
  spectrum.show(status);
  controls.show(status);
  room.show(status);
  surfaces.show(status, memory?.design?.published);
}

function showHistory(): void {
  if (!memory) return;
  rates.show(memory.results, memory.incidents);
  showIncidents(memory.incidents);
}

async function refresh(): Promise<void> {
  const status = await query<ServiceStatus>('status');
  heardMs = Date.now();
  const isNewRun = memory?.runId !== status.runId;
  if (!memory || isNewRun) [memory, shownSeq] = [{ runId: status.runId, seq: -1, results: [], incidents: [] }, -1];
  showStatus(status);

  const designSeq = status.lastResult?.design;
  if (status.surfaces?.bob.hidden && designSeq !== memory.design?.seq) {
    memory.design = { seq: designSeq, published: await query('design') };
  }
  const search = `?after=${memory.seq}&types=result,board,fault,warning,control`;
  const { events } = await query<{ events: RunRecord[] }>('events', search);
  memory.seq = events.at(-1)?.seq ?? memory.seq;
  memory.results = [...memory.results, ...events.filter((event) => event.type === 'result')].slice(-MAX_RESULTS);
  memory.incidents = [...memory.incidents, ...events.filter(({ type }) => type !== 'result')].slice(-MAX_INCIDENTS);
  if (isNewRun || events.length > 0) showHistory();
}

function showTrouble(error: unknown): void {
  controls.disable();
  rates.showStatus(undefined);
  element('main').classList.add('stale');
  document.title = '⚠ irsd';
  if (error instanceof Refused && error.code === 'unauthorised') {
    element('#login').hidden = false;
    showBadge('Not signed in', 'wary');
    return showNotice('#alarm', hasToken() ? 'That token is wrong.' : undefined);
  }
  showBadge('No contact', 'bad');
  const cause = error instanceof Refused ? `: ${error.message}` : '';
  const age = heardMs === undefined ? '' : ` What you see is from ${clockTime(heardMs)}.`;
  showNotice('#alarm', `Lost contact with irsd${cause}.${age} Trying again.`);
}

async function poll(): Promise<void> {
  try {
    await refresh();
    setTimeout(() => void poll(), document.hidden ? RETRY_MS : POLL_MS);
  } catch (error) {
    showTrouble(error);
    setTimeout(() => void poll(), RETRY_MS);
  }
}

element('#window').onchange = showHistory;
element('#login').onsubmit = (event) => {
  event.preventDefault();
  keepToken(element<HTMLInputElement>('#token').value);
};
void poll();
