// The figures of docs/methods.md. Name sections to run only those: methods, game, hop, bound, csdp, growth.
// --all takes all three layouts of each size, and gda at size duel; --board adds the csdp baseline at size board.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { formatDuration } from '../dist/cli/printing/output.js';
import { mean, median } from '../dist/math/statistics.js';
import { METHOD_NAMES } from '../dist/solvers/names.js';
import { solverSettingsSchema } from '../dist/solvers/options.js';
import { alternate } from '../dist/solvers/paper/ao.js';
import { solve } from '../dist/solvers/solve.js';
import { CSDP_SOLVER, hasCsdp } from '../test-support/csdp.js';
import { HOP_FLOORS, referenceChannel, references, type Reference } from '../test-support/reference.js';
import { inTurn, show, timed } from './support/measure.js';

const SIZES = ['paper', 'weak', 'uneven', 'bench', 'siso', 'board', 'duel'];
const SEEDS = [1, 2, 3, 4, 5];

const { values: flags, positionals: chosen } = parseArgs({
  options: { all: { type: 'boolean' }, board: { type: 'boolean' } },
  allowPositionals: true,
});

const named = (prefix: string) => references.filter(({ name }) => name.startsWith(prefix));
const layoutsOf = (size: string) => named(flags.all ? size : `${size}-even`);

async function methods(): Promise<void> {
  const rows = await inTurn(METHOD_NAMES, async (method) => {
    const cells = await inTurn(SIZES, async (size) => {
      if (method === 'gda' && size === 'duel' && !flags.all) return ['-', '-'];
      const designs = await inTurn(layoutsOf(size), (entry) => timed(() => solve(referenceChannel(entry), { method })));
      const worstCase = mean(designs.map(({ rate }) => rate.worstCase));
      return [worstCase.toFixed(2), formatDuration(mean(designs.map(({ cpuMs }) => cpuMs)))];
    });
    return [0, 1].map((table) => [method, ...cells.map((cell) => cell[table])]);
  });
  const layouts = flags.all ? 'the mean of three layouts' : 'the layout "even"';
  [`Worst case in bit/s/Hz, on ${layouts}`, 'Processor time'].forEach((title, table) => {
    const cells = rows.map((row) => row[table]);
    show(title, ['Method', ...SIZES], cells);
  });
}

async function game(): Promise<void> {
  const known = references.filter(({ informedGameValue }) => informedGameValue !== undefined);
  const errors = await inTurn(known, async (entry) => {
    const { gameValue } = await solve(referenceChannel(entry), { method: 'nash' });
    return Math.abs(gameValue! - entry.informedGameValue!);
  });
  const row = [String(known.length), Math.max(...errors).toExponential(1)];
  show("nash against the whole game's LP, whose values have six decimals", ['Channels', 'Largest difference'], [row]);
}

async function hop(): Promise<void> {
  const rows = await inTurn(named('paper'), async (entry) => {
    const channel = referenceChannel(entry);
    const [robust, mixed] = [await solve(channel), await solve(channel, { method: 'hop' })];
    const rates = [robust.rate.certified, mixed.rate.certified, HOP_FLOORS[entry.name]];
    return [entry.name, ...rates.map((rate) => rate.toFixed(3)), String(mixed.mix?.length)];
  });
  show('Certified rates, in bit/s/Hz', ['Channel', 'robust', 'hop', 'Reference', 'Actions'], rows);
}

async function bound(): Promise<void> {
  const rows = await inTurn(['paper', 'weak', 'uneven'].flatMap(named), async (entry) => {
    const { rate, cpuMs } = await timed(() => solve(referenceChannel(entry), { bound: true }));
    return [entry.name, rate.certified.toFixed(4), rate.upperBound!.toFixed(4), formatDuration(cpuMs)];
  });
  show('robust with its upper bound, in bit/s/Hz', ['Channel', 'Certified', 'Upper bound', 'Time of both'], rows);
}

async function againstCsdp(entry: Reference): Promise<string[]> {
  const channel = referenceChannel(entry);
  const baseline = await timed(() => alternate(channel, solverSettingsSchema.parse({}), {}, CSDP_SOLVER));
  const ours = await inTurn(['ao', 'robust'] as const, async (method) => {
    const designs = await inTurn(SEEDS, (seed) => timed(() => solve(channel, { method, seed })));
    const ms = median(designs.map(({ cpuMs }) => cpuMs));
    return [formatDuration(ms), `${Math.floor(baseline.cpuMs / ms)}x`, designs[0].rate.worstCase.toFixed(2)];
  });
  const inCsdp = `${Math.round((100 * baseline.childMs) / baseline.cpuMs)}%`;
  return [entry.name, formatDuration(baseline.cpuMs), inCsdp, baseline.rate.worstCase.toFixed(2), ...ours.flat()];
}

async function csdp(): Promise<void> {
  if (!hasCsdp()) return console.log("No baseline: it needs the csdp program, from Debian's coinor-csdp.\n");
  const entries = [...layoutsOf('paper'), ...named('bench'), ...(flags.board ? layoutsOf('board') : [])];
  const header = ['Channel', 'Baseline', 'In csdp', 'Rate', 'ao', 'Faster', 'Rate', 'robust', 'Faster', 'Rate'];
  const title = "Against the paper's AO (10 iterations, 10,000 draws) with csdp: processor time, and the worst case";
  show(title, header, await inTurn(entries, againstCsdp));
}

function growth(): void {
  const robustBench = fileURLToPath(new URL('robust.bench.ts', import.meta.url));
  console.log('Growth of robust');
  execFileSync(process.execPath, [...process.execArgv, robustBench, 'growth'], { stdio: 'inherit' });
}

const sections = [methods, game, hop, bound, csdp, growth];
const unknown = chosen.find((word) => !sections.some(({ name }) => name === word));
if (unknown !== undefined) {
  console.error(`No section "${unknown}". There are: ${sections.map(({ name }) => name).join(', ')}`);
  process.exit(2);
}
// So that the times are those of compiled code.
const [warmUp] = named('bench').map(referenceChannel);
for (const method of METHOD_NAMES) await solve(warmUp, { method, rounds: 3 });
await solve(warmUp, { effort: 'high' });
for (const section of sections) if (chosen.length === 0 || chosen.includes(section.name)) await section();
