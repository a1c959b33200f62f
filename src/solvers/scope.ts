import { IrsdError } from '../core/errors.js';
import type { MethodName } from './names.js';
import type { SolverSettings } from './options.js';
import { requireZone } from './zone/samples.js';

export type Scope = Pick<SolverSettings, 'method' | 'artificialNoise' | 'colluding' | 'outage' | 'bound'>;

const PAPER_METHODS: readonly MethodName[] = ['ao', 'gda', 'nash'];
const WITH_NOISE: readonly MethodName[] = ['robust', 'ignore-surface'];

function methodRefusal({ method, artificialNoise, outage }: Scope, eavesdroppers: number): string | undefined {
  const isPaper = PAPER_METHODS.includes(method);
  if (outage !== undefined && (isPaper || method === 'hop')) {
    return `${method} cannot design for a zone (outage). Use the robust method`;
  }
  if (artificialNoise && !WITH_NOISE.includes(method)) {
    return `${method} cannot send artificial noise. Use the robust method`;
  }
  if (!isPaper || eavesdroppers === 1) return undefined;
  return (
    `${method} takes the paper's model, which has one eavesdropper, and this channel has ${eavesdroppers || 'none'}. ` +
    'Use the robust method'
  );
}

/** Why the upper bound would not hold for what these settings allow. */
export function boundRefusal({ method, artificialNoise, outage }: Scope): string | undefined {
  if (artificialNoise) return 'the upper bound does not cover artificial noise. Leave out one of the two';
  if (outage !== undefined) return 'the upper bound does not cover a zone (outage). Leave out one of the two';
  if (method !== 'hop') return undefined;
  return "the upper bound covers one pattern with one beamformer, and hop's mix can exceed it. Use the robust method";
}

function bandRefusal({ method, bound }: Scope, subcarriers: number): string | undefined {
  if (subcarriers === 1) return undefined;
  const cause = `one frequency, and this channel has ${subcarriers} subcarriers`;
  if (PAPER_METHODS.includes(method) || method === 'hop') return `${method} takes ${cause}. Use the robust method`;
  return bound ? `the upper bound covers ${cause}. Use the robust method without the bound` : undefined;
}

/** Why these settings cannot be solved for so many eavesdroppers and subcarriers. No setting is ever dropped in silence. */
export function refusalOf(scope: Scope, eavesdroppers: number, subcarriers = 1): string | undefined {
  return (
    bandRefusal(scope, subcarriers) ??
    methodRefusal(scope, eavesdroppers) ??
    (scope.bound ? boundRefusal(scope) : undefined)
  );
}

export function requireWithinScope(scope: Scope, eavesdroppers: number, subcarriers = 1): void {
  const refusal = refusalOf(scope, eavesdroppers, subcarriers);
  if (refusal !== undefined) throw new IrsdError('bad-input', refusal);
  if (scope.outage !== undefined) requireZone(eavesdroppers, scope.outage, scope.colluding);
}
