import { seededRandom } from '../../math/random.js';
import type { Sounding } from '../../model/reading.js';
import type { ReceiverName } from '../../model/receivers.js';
import type { Observations } from '../fits/observations.js';
import type { NormalSolver } from '../fits/survey.js';
import { Fitter } from '../fitter.js';
import type { BandFitted } from './band-fit.js';
import { DelayGrid } from './delays.js';
import { fitGains } from './gain-fit.js';
import { observeBand } from './observations.js';
import { fitSpectra } from './spectrum-fit.js';

/** Brings the readings of a band to a few delay taps, which the fits of one frequency take for antennas. */
export class BandFitter extends Fitter {
  override readonly samples = false;
  private readonly grid = new DelayGrid(this.setup.frequenciesHz ?? []);

  override observe(receiver: ReceiverName, soundings: readonly Sounding[]): Observations {
    return observeBand(this.setup, receiver, soundings, this.patternWork(soundings).survey);
  }

  protected override fitObserved(observations: Observations, solve: NormalSolver): BandFitted {
    const random = seededRandom(this.seed, 'band', observations.receiver);
    if (observations.kind === 'power') return fitSpectra(this.grid, observations, random);
    return fitGains(this.grid, observations, solve, random);
  }
}
