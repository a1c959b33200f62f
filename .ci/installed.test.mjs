// Run by .ci/package in a folder where irsd is installed, with nothing else of the checkout at hand.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import process from 'node:process';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { URL } from 'node:url';

const IRSD = 'node_modules/.bin/irsd';
const PACKAGE = 'node_modules/irsd';
const irsd = (...args) => execFileSync(IRSD, args, { encoding: 'utf8', stdio: 'pipe' });

test('the demonstration runs in a worker, and its log is replayed and reported on', () => {
  assert.match(irsd('demo'), /The run is logged in/);
  assert.match(irsd('replay'), /No differences/);
  assert.match(readFileSync(irsd('report').split('\n')[0], 'utf8'), /<svg/);
});

test('solve reads a MAT file, and nash finds its linear solver', () => {
  irsd('convert', `${PACKAGE}/examples/channel.json`, 'channel.mat');
  assert.ok(JSON.parse(irsd('solve', 'channel.mat', '--json')).rate.certified > 0);
  assert.ok(JSON.parse(irsd('solve', 'channel.mat', '--method', 'nash', '--json')).bobMix.length > 0);
});

test('the serial binding loads', () => {
  assert.ok(Array.isArray(JSON.parse(irsd('board', 'list', '--json'))));
});

test('the dashboard is served with all that it links to', async (context) => {
  const daemon = spawn(IRSD, ['run', '--port', '0'], { stdio: ['ignore', 'ignore', 'pipe'] });
  context.after(() => daemon.kill('SIGKILL'));
  let address;
  for await (const line of createInterface(daemon.stderr)) if ((address = /http:\/\/[\d.:]+/.exec(line)?.[0])) break;
  const page = await (await globalThis.fetch(address)).text();
  const links = [...page.matchAll(/(?:src|href)="([^"#]+)"/g)].map(([, link]) => new URL(link, address));
  assert.ok(links.length > 2);
  for (const link of links) assert.equal((await globalThis.fetch(link)).status, 200, link.href);
  daemon.kill('SIGTERM');
  assert.deepEqual(await once(daemon, 'exit'), [0, null]);
});

test("the library's example runs", () => {
  const [, code] = /```js\n(.*?)```/s.exec(readFileSync(`${PACKAGE}/docs/library.md`, 'utf8'));
  const output = execFileSync(process.execPath, ['--input-type=module', '--eval', code], { encoding: 'utf8' });
  const [certified, unconfigured] = output.split(/\s/).map(Number);
  assert.ok(certified > unconfigured, output);
  assert.equal(output.trim().split('\n').length, 3);
});
