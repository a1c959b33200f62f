// Compiled by .ci/package against the installed declarations.
import { readChannel, solve, type AttackerModule, type Design } from 'irsd';

export const design: Design = await solve(await readChannel('channel.mat'), { method: 'hop' });

export const attacker: AttackerModule = () => ({ move: (view) => view.design.eveStates });

// @ts-expect-error There is no such method.
await solve(await readChannel('channel.mat'), { method: 'guess' });
