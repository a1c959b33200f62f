import { existsSync } from 'node:fs';
import { z } from 'zod';
import { codebooksOver } from '../../boards/codebooks.js';
import { lastingUrl, listPorts } from '../../boards/ports.js';
import { DRIVER_NAMES, DRIVERS } from '../../boards/registry.js';
import { parseConfig } from '../../config/load.js';
import { validate } from '../../core/validate.js';
import { refuse } from '../../formats/refusal.js';
import { parseStructured } from '../../formats/structured.js';
import { writeFileAtomically } from '../../formats/text.js';
import { starterConfig, type StarterChoices } from '../../setup/starter-config.js';
import { print, printable, remark } from '../printing/output.js';

export interface InitFlags extends Partial<Omit<StarterChoices, 'board' | 'frequenciesHz'>> {
  board: string;
  frequencies?: number[];
  force?: boolean;
}

export async function init(file: string, { url, force, ...flags }: InitFlags): Promise<void> {
  const { board } = validate(z.object({ board: z.enum(DRIVER_NAMES) }), flags, 'options');
  if (board === 'simulated' && url !== undefined)
    refuse('--url', 'a simulated board has none; name yours with --board');
  const ports =
    DRIVERS[board].schemes.includes('serial') && board !== 'simulated' ? await listPorts().catch(() => []) : [];
  const lasting = lastingUrl(board, url, ports);
  if (lasting !== url) remark(`The config names the board ${printable(lasting ?? '')}, which survives replugging.`);
  const receivers = flags.receivers ?? (board === 'simulated' ? board : 'mqtt');
  const text = starterConfig({
    board,
    url: lasting,
    receivers,
    eavesdroppers: flags.eavesdroppers,
    frequenciesHz: flags.frequencies,
  });
  const { surfaces, frequenciesHz } = parseConfig(await parseStructured(text, 'options'), 'options');
  codebooksOver(surfaces.bob, frequenciesHz, `the ${board} board`);
  if (file === '-') return print(text.trimEnd());
  if (/\.json$/i.test(file)) refuse(file, 'JSON has no comments; give a name that ends in .yaml');
  if (existsSync(file) && !force) refuse(file, 'it exists already; --force replaces it');
  await writeFileAtomically(file, text);
  const name = printable(/^[\w./-]+$/.test(file) ? file : JSON.stringify(file));
  print(`Wrote ${name}. Edit it to match your bench, then:\n  irsd doctor ${name}\n  irsd run ${name}`);
}
