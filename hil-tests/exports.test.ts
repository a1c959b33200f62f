// What irsd writes, read by the tools that labs use.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runIrsd } from '../test-support/cli.js';
import { finishedRun, ofType, readEvents } from '../test-support/daemon.js';
import { AWKWARD_EXPERIMENT, AWKWARD_NAMES, trialsIn, writeExperiment } from '../test-support/experiments.js';
import { projectRoot } from '../test-support/files.js';

const PRELUDE = `
import glob, json, sys, jsonschema, pandas, scipy.io, yaml, xml.etree.ElementTree as tree
def check(name, value): jsonschema.validate(value, json.load(open('${projectRoot}schemas/' + name + '.schema.json')))
def table(name): return pandas.read_csv('export/' + name + '.csv', float_precision='round_trip', dtype={'pattern': str})
def mat(): return scipy.io.loadmat('export/tables.mat', squeeze_me=True)
def lines(path): return [json.loads(line) for line in open(path)]
`;

const python = (cwd: string, code: string) =>
  JSON.parse(execFileSync('/usr/bin/python3', ['-c', PRELUDE + code], { cwd, encoding: 'utf8' }));

async function succeed(...args: string[]) {
  const { status, stderr } = await runIrsd(args);
  expect(status, stderr).toBe(0);
}

it("pandas and scipy read a run's tables, and its log fits the published schema", async () => {
  const large = { surfaces: { bob: { driver: 'simulated', rows: 8, columns: 8, levels: 4 } } };
  const folder = await finishedRun(large);
  for (const format of ['csv', 'mat']) await succeed('export', folder, '--format', format);
  const read = python(
    folder,
    `
events = lines('events.ndjson')
for event in {event['type']: event for event in events}.values(): check('run-event', event)
readings = table('readings').merge(table('commands'), left_on='bob_command_seq', right_on='seq')
print(json.dumps({
  'csv': list(table('results').certified), 'mat': list(mat()['results_certified']), 'methods': list(mat()['results_method']),
  'lastPattern': readings.pattern.iloc[-1], 'lastGain': readings.re.iloc[-1],
}))`,
  );
  const events = readEvents(folder);
  const certified = ofType(events, 'result').map(({ rate }) => rate.certified);
  const lastPattern = ofType(events, 'command').at(-1)?.states.join(' ');
  const lastGain = (ofType(events, 'reading').at(-1)?.readings.eve as { re: number[] }).re.at(-1);
  expect(read).toEqual({ csv: certified, mat: certified, methods: ['robust', 'robust'], lastPattern, lastGain });
  expect(readdirSync(folder)).toContain('blobs');
});

it("an experiment's names stay text in CSV, MAT and SVG, and its files fit the published schemas", async () => {
  const { path, out } = writeExperiment(AWKWARD_EXPERIMENT);
  await succeed('experiment', 'run', path, '--out', out, '--report');
  for (const format of ['csv', 'mat']) await succeed('export', out, '--format', format);
  const read = python(
    out,
    `
check('results-manifest', json.load(open('manifest.json')))
check('trial', lines('trials.ndjson')[0])
rounds = table('rounds')
labels = {node.text for path in glob.glob('report-figures/*.svg') for node in tree.parse(path).iter()}
print(json.dumps({
  'csv': [rounds.defender[0], rounds.attacker[2]], 'mat': [mat()['rounds_defender'][0], mat()['rounds_attacker'][2]],
  'rates': list(rounds.true_secrecy), 'powers': sorted(set(rounds.powerDbm.tolist())), 'labels': list(labels),
}))`,
  );
  const { defender, attacker } = AWKWARD_NAMES;
  expect(read).toEqual({
    csv: [`'${defender}`, attacker],
    mat: [defender, attacker],
    rates: (await trialsIn(out)).flatMap(({ rounds }) => rounds.map(({ truth }) => truth?.secrecy)),
    powers: [30, 46],
    labels: expect.arrayContaining([defender, attacker]),
  });
});

it('the published schema takes every shipped config, and refuses a mistyped key', () => {
  const read = python(
    join(projectRoot, 'configs'),
    `
paths = glob.glob('*.yaml')
for path in paths: check('config', yaml.safe_load(open(path)))
check('experiment', yaml.safe_load(open('experiments/quick.yaml')))
try: check('config', {**yaml.safe_load(open(paths[0])), 'antenas': 2})
except jsonschema.ValidationError as error: print(json.dumps(error.message))`,
  );
  expect(read).toContain("'antenas' was unexpected");
});

it('a sounded band whose codebook varies is replayed, mapped and read by pandas', async () => {
  const codebookAt = (frequencyHz: number, phaseDeg: number) => ({
    frequencyHz,
    codebook: [0, phaseDeg].map((turn) => ({ magnitudeDb: -1, phaseDeg: turn })),
  });
  const codebooks = [codebookAt(5.29e9, 120), codebookAt(5.31e9, 170)];
  const board = { driver: 'simulated', rows: 2, columns: 2, levels: 2, codebooks };
  const frequenciesHz = Array.from({ length: 8 }, (_, at) => 5.29e9 + at * 2.5e6);
  const folder = await finishedRun({ antennas: 2, frequenciesHz, surfaces: { bob: board, eve: board } }, 1);
  for (const command of ['replay', 'report', 'export']) await succeed(command, folder);
  expect(readFileSync(join(folder, 'report.html'), 'utf8')).toMatch(/Rate against frequency[^]*Where Eve could stand/);
  const read = python(folder, "spectra = table('spectra')\nprint((spectra.bob_rate - spectra.eve_rate).mean())");
  expect(read).toBeCloseTo(ofType(readEvents(folder), 'design')[0].design.rate.worstCase, 9);
});
