import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { createEmulator } from '../src/emulators/emulator.js';
import { channelToJson } from '../src/formats/channel-file.js';
import { generateChannel, sceneSchema } from '../src/room/scene.js';
import { ofType, SMALL_BENCH } from '../test-support/daemon.js';
import { restingBench, TOKEN, withToken, writeScratchFile } from '../test-support/service.js';
import { freePort, until } from '../test-support/wait.js';
import { launchBrowser } from './support/browser.js';
import { serveOnPty } from './support/lab.js';
import { startRun } from './support/service.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());

/** Fails the test on an error in the page, or a request to any other origin. */
async function visit(url: string, width = 1280) {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  page.setDefaultTimeout(60_000);
  const complaints: string[] = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('request', (request) => request.url().startsWith(url) || complaints.push(request.url()));
  page.on('console', (message) => message.text().includes('Content Security') && complaints.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(complaints).toEqual([]);
  });
  await page.goto(url);
  const sees = (selector: string, hasText: string | RegExp) => page.locator(selector, { hasText }).waitFor();
  return { page, sees };
}

/** Whether each cell is drawn dark, read back from the pixels. */
function drawnCells(page: Page, rows: number, columns: number): Promise<number[]> {
  return page.locator('#bob-surface canvas').evaluate(
    (canvas: HTMLCanvasElement, grid) =>
      Array.from({ length: grid.rows * grid.columns }, (_, cell) => {
        const pitch = canvas.width / grid.columns;
        const [x, y] = [cell % grid.columns, Math.floor(cell / grid.columns)].map((at) => (at + 0.5) * pitch);
        return Number(canvas.getContext('2d')!.getImageData(x, y, 1, 1).data[0] < 128);
      }),
    { rows, columns },
  );
}

async function startOnCable(changes: object = {}) {
  const board = createEmulator({ driver: 'native', rows: 2, columns: 4, levels: 2 });
  const surfaces = { ...SMALL_BENCH.surfaces, bob: { driver: 'native', url: await serveOnPty(board) } };
  return { board, ...(await startRun({ ...SMALL_BENCH, surfaces, intervalMs: 300, ...changes })) };
}

it('updates live, and each control reaches the bench', async () => {
  const { powerDbm, antennas, surfaces, receivers } = SMALL_BENCH;
  const path = writeScratchFile('long.json', { bench: { powerDbm, antennas, surfaces, receivers }, seeds: 9000 });
  const run = await startOnCable({ experiments: [{ name: 'long', path }] });
  const { page, sees } = await visit(run.url);
  const chart = () => page.locator('#secrecy-chart canvas').evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  await sees('#shown-cycle', /Cycle \d/);
  const [firstChart, firstCycle] = [await chart(), await page.textContent('#shown-cycle')];
  await until('a later cycle', async () => (await page.textContent('#shown-cycle')) !== firstCycle);
  await until('the chart to move', async () => (await chart()) !== firstChart);

  await page.getByLabel('Attacker').selectOption('random');
  await run.untilStatus('the attacker', ({ attacker }) => attacker === 'random');
  await page.getByLabel('Defender').selectOption('bob-only');
  await sees('#shown-cycle', 'by bob-only');
  await sees('#events', 'attacker: random');

  await page.getByRole('button', { name: 'Pause' }).click();
  await sees('#activity', /^paused$/);
  const { cycles, seq } = await run.status();
  await page.getByRole('button', { name: 'Sound now' }).click();
  await sees('#shown-cycle', `Cycle ${cycles} `);
  expect(ofType(run.events(), 'channel').at(-1)!.seq).toBeGreaterThan(seq);
  const { rate, measured } = (await run.status()).lastResult!;
  for (const [name, value] of Object.entries({ ...measured, certified: rate.certified, promised: rate.promised! })) {
    await sees(`#${name}`, value.toFixed(2));
  }

  const setByHand = async (pattern: string) => {
    await page.getByLabel('Set a pattern by hand').fill(pattern);
    await page.getByRole('button', { name: 'Set', exact: true }).click();
  };
  await setByHand('<b>no</b>');
  await sees('#refusal', 'found "<b>no</b>"');
  await setByHand('0xe8');
  await sees('#certificate', 'set by hand');
  expect(await page.locator('.figures dd').allTextContents()).toEqual(Array(6).fill('–'));
  expect(await page.locator('#rates .good').count()).toBe(0);
  await until('the drawing', async () => (await drawnCells(page, 2, 4)).join('') === '11101000');
  expect(run.board.cells().join('')).toBe('11101000');
  await page.getByLabel('Surface', { exact: true }).selectOption('eve');
  await setByHand('0 1 1 0');
  await run.untilStatus("Eve's pattern", ({ surfaces }) => surfaces?.eve?.pattern?.join('') === '0110');

  await page.getByRole('button', { name: 'Resume' }).click();
  await run.untilStatus('more cycles', (status) => status.cycles > cycles + 1);
  await page.getByRole('button', { name: 'Start' }).click();
  await sees('#experiment-state', /running, [1-9]\d* of 9000/);
  expect(await page.getByRole('button', { name: 'Sound now' }).isDisabled()).toBe(true);
  await page.getByRole('button', { name: 'Stop' }).click();
  await sees('#experiment-state', 'stopped');
  await sees('#links', "Bob's board");
});

it('reports a lost board, a frozen daemon and a dead one, and recovers from each', async () => {
  const http = { port: await freePort() };
  const run = await startOnCable({ http });
  const { page, sees } = await visit(run.url, 360);
  const calm = () => page.locator('#alarm').waitFor({ state: 'hidden' });
  await sees('#shown-cycle', /Cycle \d/);

  run.board.hang();
  await sees('#alarm', "Bob's board lost");
  await sees('#certificate', 'Alice is silent');
  await sees('#bob-surface', 'unknown');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
  run.board.hang(0);
  await calm();
  await sees('#events', "Bob's board is back");

  run.child.kill('SIGSTOP');
  await sees('#alarm', 'Lost contact');
  run.child.kill('SIGCONT');
  await calm();

  run.child.kill('SIGKILL');
  await sees('#alarm', 'Lost contact');
  await sees('#certificate', 'No contact');
  expect(await page.getByRole('button', { name: 'Pause' }).isDisabled()).toBe(true);
  await run.ended;
  const next = await startRun({ ...restingBench(), http });
  await sees('#run', (await next.status()).runId);
  await sees('#shown-cycle', /Cycle 0 .* no receivers/);
  expect(await page.getByRole('button', { name: 'Pause' }).isEnabled()).toBe(true);
});

it('switches noise and collusion on, and says whom the design allows for', async () => {
  const receivers = { ...SMALL_BENCH.receivers, eve2: { kind: 'simulated' } };
  const run = await startRun({ ...SMALL_BENCH, antennas: 4, receivers, intervalMs: 300 });
  const { page, sees } = await visit(run.url);
  await sees('#design', /2 eavesdroppers, of whom Eve( 2)? sets the limit/);
  await sees('#room figcaption', /keeps [\d.]+ bit\/s\/Hz in \d+% of/);
  await page.getByLabel('Artificial noise').click();
  await sees('#design', /[\d.]+% of the power is artificial noise/);
  await page.getByLabel('Eves collude').click();
  await sees('#design', '2 eavesdroppers who collude');
  expect((await run.status()).solver).toEqual({ artificialNoise: true, colluding: true });
});

it("with no eavesdropper, shows Bob's gain and calls nothing secret", async () => {
  const [surfaces, receivers] = [{ bob: SMALL_BENCH.surfaces.bob }, { bob: { kind: 'simulated' } }];
  const run = await startRun({ ...SMALL_BENCH, surfaces, receivers, intervalMs: 300 });
  const { page, sees } = await visit(run.url);
  await sees('#gain', /^\+[\d.]+ dB$/);
  expect(await page.innerText('body')).not.toMatch(/secre/i);
});

it('asks for the token, and shows nothing without it', async () => {
  const run = await startRun({ ...restingBench(), http: withToken() }, TOKEN);
  const { page, sees } = await visit(run.url);
  const signIn = async (token: string) => {
    await page.getByLabel('needs its token').fill(token);
    await page.getByRole('button', { name: 'Sign in' }).click();
  };
  await signIn('not the token');
  await sees('#alarm', 'token is wrong');
  expect(await page.isVisible('main')).toBe(false);
  await signIn(TOKEN);
  await page.getByRole('button', { name: 'Pause' }).click();
  await run.untilStatus('the pause', ({ paused }) => paused);
});

it('draws the rates against frequency, only over a band', async () => {
  const frequenciesHz = Array.from({ length: 33 }, (_, at) => 5.29e9 + at * 625e3).filter((hz) => hz !== 5.3e9);
  const surfaces = { bob: { cells: 16, codebook: 4 }, eve: { cells: 4, codebook: 4 } };
  const channel = generateChannel(sceneSchema.parse({}), { antennas: 2, powerDbm: 46, frequenciesHz, surfaces });
  const run = await startRun({
    surfaces: { bob: { driver: 'simulated' }, eve: { driver: 'simulated' } },
    receivers: SMALL_BENCH.receivers,
    channel: { source: 'file', path: writeScratchFile('band.json', channelToJson(channel)) },
    intervalMs: 600_000,
  });
  const { page, sees } = await visit(run.url);
  await sees('#band-note', /dots are the last measurement.*32 subcarriers/);
  await page.locator('#band-chart .u-over').hover({ position: { x: 1, y: 40 } });
  const [first] = (await run.status()).spectrum!.predicted;
  await sees('#band-note', `At 5290 MHz: Bob ${first.bob.toFixed(2)} (measured`);

  const narrowband = await visit((await startRun(SMALL_BENCH)).url);
  await narrowband.sees('#shown-cycle', /Cycle \d/);
  expect(await narrowband.page.locator('#band').isVisible()).toBe(false);
});
