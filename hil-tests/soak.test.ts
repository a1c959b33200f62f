import { expect, it } from 'vitest';
import { startProcess } from '../test-support/cli.js';
import { projectRoot } from '../test-support/files.js';

it(
  'survives a short soak with no wrong pattern, no false permission and no gap in the log',
  { timeout: 240_000 },
  async () => {
    const args = ['--import', 'tsx', 'bench/main.ts', 'soak', '--seconds', '20', '--cycles', '60', '--json'];
    const env = { ...process.env, VITEST: '' };
    const { status, stdout, stderr } = await startProcess(process.execPath, args, { cwd: projectRoot, env }).ended;
    expect(status, stdout + stderr).toBe(0);
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({ falseAcks: 0, strayLatches: 0, gaps: 0, closed: true });
    expect(result).toMatchObject({ movesOnAir: 0, falsePermissions: 0 });
    expect(result.samplesOnAir).toBeGreaterThan(0);
    expect(result.cycles).toBeGreaterThanOrEqual(60);
    expect(Object.keys(result.injected).join()).toMatch(/(?=.*board)(?=.*broker)(?=.*irsd)(?=.*reading)/);
  },
);
