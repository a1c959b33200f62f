// npm run bench -- band-estimation [--only error,promise,tracking,cup] [--scenes N] [--first-seed S] [--rows 1,2] [--side 64]
import { cup } from './band-estimation/cup.js';
import { error, promise, tracking } from './band-estimation/rooms.js';
import { flags } from './estimation/support.js';

const SECTIONS: Record<string, () => Promise<void> | void> = { error, promise, tracking, cup };

for (const name of flags.only?.split(',') ?? Object.keys(SECTIONS)) {
  if (!(name in SECTIONS)) throw new Error(`--only: expected some of ${Object.keys(SECTIONS).join(', ')}`);
  await SECTIONS[name]();
}
