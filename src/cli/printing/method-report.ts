import type { Design } from '../../model/design.js';

export type Entry = [label: string, ...lines: string[]];

const MAX_CHOICES_SHOWN = 8;
const MAX_STATES_SHOWN = 32;

function mixEntry(label: string, mix: Design['bobMix']): Entry[] {
  if (!mix || mix[0].states.length === 0) return [];
  const lines = mix.slice(0, MAX_CHOICES_SHOWN).map(({ probability, states }) => {
    const more = states.length > MAX_STATES_SHOWN ? ' ...' : '';
    return `${probability.toFixed(4)}  ${states.slice(0, MAX_STATES_SHOWN).join(' ')}${more}`;
  });
  if (mix.length > MAX_CHOICES_SHOWN) lines.push(`and ${mix.length - MAX_CHOICES_SHOWN} more: see --json`);
  return [[label, ...lines]];
}

function iterationEntries({ trace, converged, dualityGap = 0 }: Design): Entry[] {
  const last = trace?.at(-1);
  if (!last) return [];
  return [
    ['Iterations', `${last.iteration}, ${converged ? 'converged' : 'not converged'}; --json has the trace`],
    ['Duality gap', `${dualityGap.toExponential(1)}, relative: the largest of any relaxation`],
  ];
}

function gameEntries({ gameValue, gameBounds, exploitability, bobMix, eveMix }: Design): Entry[] {
  if (gameValue === undefined || !gameBounds || !exploitability) return [];
  const { found, proven } = exploitability;
  const searched = `${found.toExponential(1)} was found by local search: too many patterns to try them all`;
  return [
    [
      'Game value',
      `${gameValue.toFixed(6)} bit/s/Hz`,
      `proven to lie from ${gameBounds.lower.toFixed(6)} to ${gameBounds.upper.toFixed(6)}`,
    ],
    ['Exploitability', proven ? `${found.toExponential(1)}, over every pattern of both surfaces` : searched],
    ...mixEntry("Bob's mix", bobMix),
    ...mixEntry("Eve's mix", eveMix),
  ];
}

/** What only some methods report: how the iteration ended, the game's solution, and the mix. */
export function methodEntries(design: Design): Entry[] {
  return [...iterationEntries(design), ...gameEntries(design), ...mixEntry('Mix', design.mix)];
}
