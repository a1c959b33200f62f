import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { atEnd } from '../test-support/cleanup.js';
import { startProcess } from '../test-support/cli.js';
import { projectRoot, scratchFolder } from '../test-support/files.js';
import { until } from '../test-support/wait.js';

const read = (page: string) => readFileSync(join(projectRoot, page), 'utf8');

/** Runs a page's commands in order, in a stand-in for a fresh checkout, and gives what each printed. */
async function follow(page: string) {
  const cwd = scratchFolder();
  for (const name of ['package.json', 'dist', 'node_modules', 'examples'])
    symlinkSync(join(projectRoot, name), join(cwd, name));
  execFileSync('cp', ['-r', join(projectRoot, 'configs'), cwd]);
  const env = {
    ...process.env,
    npm_config_offline: 'true',
    npm_config_ignore_scripts: 'true',
    npm_config_cache: join(cwd, '.npm'),
  };
  const printed: string[] = [];
  for (const [, block] of read(page).matchAll(/```sh\n(.*?)\n```/gs)) {
    // .ci/run has already installed, and run the tests.
    for (const line of block
      .replaceAll('npm ci && ', '')
      .split('\n')
      .filter((each) => !each.startsWith('npm test'))) {
      const { child, output, ended } = startProcess('sh', ['-c', line], { cwd, env, detached: true });
      if (line.includes('until Ctrl-C')) {
        atEnd(() => void process.kill(-child.pid!, 'SIGKILL'));
        await until(`output from ${line}`, () => output.stdout || output.status !== null);
        expect(output.status, output.stderr).toBeNull();
      } else {
        expect((await ended).status, `${line}\n${output.stdout}${output.stderr}`).toBe(0);
      }
      printed.push(output.stdout);
    }
  }
  return printed;
}

it("the README's commands work", async () => {
  const [demonstration, ...others] = await follow('README.md');
  expect(demonstration).toMatch(/unconfigured +certified +measured/);
  expect(others.length).toBeGreaterThan(2);
}, 300_000);

it('the tutorial ends with a measured gain, and with Alice sending', async () => {
  const printed = (await follow('docs/tutorial.md')).join('');
  const [before, after] = [...printed.matchAll(/secrecy rate +(-?[\d.]+) bit\/s\/Hz, read/g)].map(([, rate]) =>
    Number(rate),
  );
  expect(after - before).toBeGreaterThan(3);
  expect(printed.match(/^ *0 +robust .*/gm)?.at(-1)).toMatch(/ yes /);
}, 300_000);

it('every link between pages leads to a file and a heading', () => {
  const pages = execFileSync('git', ['ls-files', '*.md'], { cwd: projectRoot, encoding: 'utf8' }).trim().split('\n');
  const anchorsOf = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, text]) =>
      text
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [
      ...read(page)
        .replace(/```.*?```|`[^`\n]*`/gs, '')
        .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
    ].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(projectRoot, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
  expect(pages.filter((page) => page.startsWith('docs/') && !read('README.md').includes(`(${page}`))).toEqual([]);
});
