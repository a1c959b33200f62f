// What clients are told of the design that stands, without its patterns.
import { z } from 'zod';
import type { PublishedDesign } from '../control/permit/transmitter.js';
import { designSchema, type Action } from '../model/design.js';

export const designSummarySchema = designSchema
  .pick({ rate: true, colluding: true, limitedBy: true, outage: true, gainDb: true })
  .extend({
    eavesdroppers: z.int().describe("How many were allowed for. With 0, rates are Bob's own and nothing is secret"),
    noiseShare: z.number().optional().describe("The part of Alice's power that goes to artificial noise"),
  });

export type DesignSummary = z.output<typeof designSummarySchema>;

function wattsOf(part: Action['beamformer'] | Action['noise']): number {
  return part ? [part.re, part.im].flat(2).reduce((sum, amplitude) => sum + amplitude ** 2, 0) : 0;
}

export function summaryOf(design: Omit<PublishedDesign, 'id'>): DesignSummary {
  const { rate, eavesdroppers = 1, colluding, limitedBy, outage, gainDb } = design;
  const actions = design.mix ?? [{ ...design, probability: 1 }];
  const mean = (part: 'beamformer' | 'noise'): number =>
    actions.reduce((sum, action) => sum + action.probability * wattsOf(action[part]), 0);
  const noiseShare = mean('noise') > 0 ? mean('noise') / (mean('noise') + mean('beamformer')) : undefined;
  return { rate, eavesdroppers, colluding, limitedBy, outage, gainDb, noiseShare };
}
