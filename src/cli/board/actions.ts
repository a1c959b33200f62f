import type { Board } from '../../boards/board.js';
import { declaredShape } from '../../boards/config.js';
import { checkBoard } from '../../boards/conformance/check.js';
import type { CheckResult } from '../../boards/conformance/result.js';
import { deadCellsOf } from '../../boards/declared.js';
import { drawPattern } from '../../boards/drawing.js';
import { type Shape, describeShape } from '../../boards/driver.js';
import { withBoard } from '../../boards/open.js';
import { IrsdError } from '../../core/errors.js';
import { patternToHex } from '../../formats/pattern-text.js';
import { ratioToDb } from '../../math/units.js';
import type { Pattern } from '../../model/grouping.js';
import { formatDuration, print, printable, printJson, remark } from '../printing/output.js';
import { patternSourceOf, type PatternFlags } from './pattern-source.js';
import { targetOf, type TargetFlags } from './target.js';
import { untilStopped } from './until-stopped.js';

export interface BoardFlags extends TargetFlags, PatternFlags {
  json?: boolean;
  format?: 'drawing' | 'hex' | 'csv';
  hold?: boolean;
  updates: number;
}

function patternRecord(states: Pattern, { rows, columns, levels }: Shape): object {
  return { rows, columns, levels, states, hex: levels === 2 ? patternToHex(states) : undefined };
}

function show(pattern: Pattern, shape: Shape, deadCells: readonly number[], { json, format }: BoardFlags): void {
  if (json) return printJson(patternRecord(pattern, shape));
  if (format === 'drawing') return print(drawPattern(pattern, shape, deadCells));
  if (format === 'hex' && shape.levels > 2) {
    throw new IrsdError('bad-input', `hex holds one bit for each cell, and these have ${shape.levels} levels. Use csv`);
  }
  if (format === 'hex') return print(patternToHex(pattern));
  for (let at = 0; at < pattern.length; at += shape.columns) print(pattern.slice(at, at + shape.columns).join(','));
}

function reflectionsOf({ codebook }: Board): { magnitudeDb: number; phaseDeg: number }[] {
  const rounded = (value: number): number => Math.round(100 * value) / 100 + 0;
  return Array.from(codebook.re, (re, state) => ({
    magnitudeDb: rounded(ratioToDb(re ** 2 + codebook.im[state] ** 2)),
    phaseDeg: rounded((Math.atan2(codebook.im[state], re) * 180) / Math.PI),
  }));
}

export async function identify(flags: BoardFlags): Promise<void> {
  const { config, context } = await targetOf(flags);
  const board = await withBoard(config, context, (opened) => Promise.resolve(opened));
  const { identity, deadCells, isPrivate } = board;
  const codebook = reflectionsOf(board);
  if (flags.json) return printJson({ ...identity, codebook, deadCells, isPrivate });
  const states = codebook.slice(0, 8).map(({ magnitudeDb, phaseDeg }) => `${magnitudeDb} dB at ${phaseDeg}°`);
  const facts = {
    Board: identity.label,
    Driver: identity.driver,
    Surface: describeShape(identity) + (deadCells.length > 0 ? `, ${deadCells.length} masked` : ''),
    Firmware: identity.firmware,
    Serial: identity.serialNumber,
    States: states.join(', ') + (codebook.length > states.length ? ', ...' : ''),
    Link: isPrivate ? 'private' : 'not encrypted',
  };
  for (const [name, fact] of Object.entries(facts)) if (fact) print(`${name.padEnd(9)} ${printable(fact)}`);
  if (config.driver === 'openris')
    remark('An OpenRIS does not describe itself: this shows only that its port is open.');
}

export async function set(text: string | undefined, flags: BoardFlags): Promise<void> {
  const { config, context } = await targetOf(flags);
  const source = await patternSourceOf(text, flags, config);
  const { rows, columns, levels } = declaredShape(config);
  // Opening a port can reset a board, so a pattern that is known not to fit is refused first.
  const known = rows && columns && levels ? source({ rows, columns, levels }) : undefined;
  await withBoard(config, context, async (board) => {
    const { identity, deadCells } = board;
    const pattern = (known ?? source(identity)).map((state, cell) => (deadCells.includes(cell) ? 0 : state));
    const acknowledgement = await board.apply(pattern, context.signal);
    if (flags.json) {
      printJson({ ...patternRecord(pattern, identity), ...acknowledgement });
    } else {
      print(drawPattern(pattern, identity, deadCells));
      print(`${printable(identity.label)} acknowledged it in ${formatDuration(acknowledgement.latencyMs)}`);
    }
    if (flags.hold) await untilStopped(context.signal);
  });
}

export async function get(flags: BoardFlags): Promise<void> {
  const { config, context } = await targetOf(flags);
  await withBoard(config, context, async (board) => {
    const pattern = await board.read(context.signal);
    if (!pattern)
      throw new IrsdError('board', `${board.identity.label} has no read-back, so its pattern cannot be got`);
    show(pattern, board.identity, board.deadCells, flags);
  });
}

export async function draw(text: string | undefined, flags: BoardFlags): Promise<void> {
  // Nothing is opened, so any address that the driver takes will do.
  const isBare = flags.config === undefined;
  const driver = flags.driver ?? (isBare ? 'native' : undefined);
  const { config } = await targetOf({ ...flags, driver, url: isBare ? 'tcp://127.0.0.1:1' : undefined });
  const { rows = 16, columns = 16, levels = 2 } = declaredShape(config);
  const shape = { rows, columns, levels };
  const deadCells = deadCellsOf(config, columns);
  const pattern = (await patternSourceOf(text, flags, config))(shape);
  show(
    pattern.map((state, cell) => (deadCells.includes(cell) ? 0 : state)),
    shape,
    deadCells,
    flags,
  );
}

export async function check(flags: BoardFlags): Promise<void> {
  const { config, context } = await targetOf(flags);
  const onResult = ({ name, outcome, detail }: CheckResult): void =>
    print(printable(`${outcome === 'fail' ? 'FAIL' : outcome}  ${name}${detail ? `: ${detail}` : ''}`));
  const report = await checkBoard(config, context, {
    updates: flags.updates,
    onResult: flags.json ? undefined : onResult,
  });
  const { latency, checks } = report;
  if (flags.json) {
    printJson(report);
  } else if (latency) {
    const [typical, p99, worst] = [latency.medianMs, latency.p99Ms, latency.worstMs].map(formatDuration);
    print(`\nLatency: median ${typical}, 99% ${p99}, worst ${worst}; ${latency.perSecond.toFixed(0)} updates a second`);
  }
  const failed = checks.filter(({ outcome }) => outcome === 'fail').length;
  if (failed > 0) throw new IrsdError('board', `${report.identity.label} failed ${failed} of ${checks.length} checks`);
}
