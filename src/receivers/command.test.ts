import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../test-support/files.js';
import { openTestReceiver } from '../../test-support/receivers.js';

const request = { id: 'a' };

const openScript = (script: string, settings: object = {}, args: string[] = []) =>
  openTestReceiver({
    kind: 'command',
    reading: 'power',
    command: [process.execPath, '-e', script, ...args],
    ...settings,
  });

describe('the command receiver', () => {
  it('reads the last line, after any banner', async () => {
    const receiver = await openScript('console.log("[INFO] UHD 4.1\\n12\\r\\n -61.5\\r\\n")');
    expect(await receiver.read(request)).toEqual({ powerDbm: -61.5 });
  });

  it('passes the request on standard input, and runs in the given folder', async () => {
    const path = scratchFolder();
    writeFileSync(join(path, 'bob'), '7');
    const script = `const { id, receiver, beamformer } = JSON.parse(fs.readFileSync(0));
      console.log(JSON.stringify({ id, re: beamformer.re, im: Number(fs.readFileSync(receiver)) }))`;
    const receiver = await openScript(script, { path, reading: 'complex' });
    expect(await receiver.read({ id: 'a', beamformer: { re: [3], im: [0] } })).toEqual({ re: [3], im: [7] });
  });

  it('hands arguments over as they are, and keeps them out of its label', async () => {
    const argument = '$(echo 1); `echo 2` "a b" * $HOME';
    const receiver = await openScript('console.log(-process.argv[1].length)', {}, [argument]);
    expect(await receiver.read(request)).toEqual({ powerDbm: -argument.length });
    expect(receiver.label).not.toContain('echo');
  });

  it.each([
    ['console.log(-50); console.error("Traceback\\nno radio"); process.exitCode = 3', /status 3: "no radio"/],
    ['', /last line was "", expected dBm/],
    ['console.log("-61,5")', /last line was "-61,5"/],
    ['console.log(\'{"power": -50}\')', /powerDbm: found nothing/],
    ['console.log(\'{"id": "old", "powerDbm": -50}\')', /another request/],
    ['console.log(\'{"error": "overflow"}\')', /reported "overflow"/],
    ['setInterval(() => process.stdout.write("x".repeat(1e5)))', /more than 1048576 bytes/],
  ])('refuses the outcome of %j', async (script, message) => {
    const reading = (await openScript(script)).read(request);
    await expect(reading).rejects.toThrow(message);
    await expect(reading).rejects.toMatchObject({ code: 'receiver' });
  });

  it('explains a command line written as one text', async () => {
    await expect(openScript('', { command: 'python3 measure.py' })).rejects.toThrow(/expected a list, as in/);
    const receiver = await openScript('', { command: ['python3 measure.py'] });
    await expect(receiver.read(request)).rejects.toThrow(/ENOENT.*an entry of its own/);
  });

  it('explains a path that is a file', async () => {
    const receiver = await openScript('', { path: process.execPath });
    await expect(receiver.read(request)).rejects.toMatchObject({ code: 'bad-input' });
  });

  it.each([
    ['at the deadline', /did not finish within 1234 ms/],
    ['on the signal', /stopped/],
    ['on closing', /SIGKILL/],
  ])('kills the program and its children %s', async (when, message) => {
    // The grandchild's connection ends when it does.
    const server = createServer();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const grandchild = `net.connect(${(server.address() as AddressInfo).port}, '127.0.0.1')`;
    const receiver = await openScript('child_process.spawn(process.execPath, ["-e", process.argv[1]])', {}, [
      grandchild,
    ]);
    const stop = new AbortController();
    const refused = expect(receiver.read(request, stop.signal)).rejects.toThrow(message);
    const [socket] = (await once(server, 'connection')) as [Socket];
    onTestFinished(() => void socket.destroy());
    if (when === 'at the deadline') receiver.expire();
    else if (when === 'on the signal') stop.abort();
    else await receiver.close();
    await Promise.all([refused, once(socket.resume(), 'close')]);
  });
});
