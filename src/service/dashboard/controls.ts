import type { RequestName } from '../requests.js';
import type { ServiceStatus } from '../status.js';
import { command, Refused } from './api.js';
import { element, setChildren, setText, showNotice } from './page.js';
import { describeExperiment } from './wording.js';

const REFUSAL_SHOWN_MS = 10_000;

const DEFENDERS: Partial<Record<string, string>> = {
  robust: 'Alice picks the pattern with the best worst case.',
  ao: "Alice uses the paper's alternating optimisation.",
  gda: "Alice uses the paper's gradient descent-ascent.",
  nash: "Alice holds the safest pattern of the game's equilibrium.",
  hop: 'Alice hops in secret among several patterns.',
  random: 'Alice takes a random pattern.',
  'bob-only': 'Alice serves Bob and takes no notice of Eve.',
  'ignore-surface': 'Alice plans as if Eve had no surface.',
  greedy: 'Alice improves one element at a time.',
};

const ATTACKERS: Partial<Record<string, string>> = {
  absent: 'Eve leaves her surface at rest.',
  'best-reply': 'Eve answers each design with her most harmful pattern.',
  equilibrium: "Eve draws from her side of the game's equilibrium.",
  fixed: 'Eve holds one pattern.',
  learner: 'Eve learns from power readings alone.',
  'boost-eve': 'Eve raises her own rate.',
  'suppress-bob': "Eve lowers Bob's rate.",
  random: 'Eve takes a new random pattern in each round.',
  sleeper: 'Eve lies low during the sounding, and attacks afterwards.',
  walker: 'Eve walks about, looking for the best spot.',
};

const SWITCHES = [
  ['#noise', 'artificialNoise'],
  ['#colluding', 'colluding'],
] as const;

const choice = (selector: string): HTMLSelectElement => element<HTMLSelectElement>(selector);

function offer(selector: string, names: readonly string[]): void {
  setChildren(selector, [...new Set(names)], (name) => new Option(name));
}

/** The buttons, lists and forms. They show what the daemon says, so a refused choice springs back. */
export class Controls {
  private status: ServiceStatus | undefined;
  private inFlight = 0;
  private hideRefusal: number | undefined;

  constructor(private readonly onAnswer: (status: ServiceStatus) => void) {
    element('#pause').onclick = () => this.send(this.status?.paused ? 'resume' : 'pause');
    element('#sound').onclick = () => this.send('sound');
    choice('#method').onchange = () => this.send('solver', { method: choice('#method').value });
    choice('#attacker').onchange = () => this.send('attacker', { kind: choice('#attacker').value });
    for (const [selector, key] of SWITCHES) {
      const box = element<HTMLInputElement>(selector);
      box.onchange = () => this.send('solver', { [key]: box.checked });
    }
    element('#by-hand').onsubmit = (event) => {
      event.preventDefault();
      this.send('pattern', { surface: choice('#surface').value, pattern: element<HTMLInputElement>('#pattern').value });
    };
    element('#experiments').onsubmit = (event) => {
      event.preventDefault();
      if (this.status?.experiment?.state === 'running') this.send('experiment/stop');
      else this.send('experiment/start', { name: choice('#experiment').value });
    };
    element('#refusal').onclick = () => showNotice('#refusal', undefined);
  }

  show(status: ServiceStatus): void {
    const { choices, method, attacker, paused, experiment, surfaces } = (this.status = status);
    const isLent = experiment?.state === 'running';
    offer('#method', choices.methods);
    offer('#attacker', [...choices.attackers, attacker]);
    offer('#presets', choices.presets);
    offer('#experiment', choices.experiments);
    this.select('#method', method);
    this.select('#attacker', attacker);
    for (const [selector, key] of SWITCHES) {
      if (this.inFlight === 0) element<HTMLInputElement>(selector).checked = status.solver[key] === true;
    }
    const isUnheard = status.design?.eavesdroppers === 0;
    element('#switches').hidden = isUnheard && !status.solver.artificialNoise && !status.solver.colluding;
    setText('#pause', paused ? 'Resume' : 'Pause');
    element('#pause').classList.toggle('primary', paused);
    const eve = surfaces?.eve ? ATTACKERS[attacker] : surfaces && 'irsd drives no surface for Eve.';
    setText(
      '#matchup',
      isUnheard
        ? "With no eavesdropper, Alice makes Bob's signal as strong as she can."
        : [DEFENDERS[method], eve].join(' '),
    );

    document.querySelectorAll('fieldset').forEach((group) => {
      group.disabled = isLent && !group.closest('#experiments');
    });
    choice('#attacker').disabled = choice('#surface').options[1].disabled = !surfaces?.eve;
    choice('#experiment').disabled = isLent;
    element('#experiments').hidden = choices.experiments.length === 0;
    setText('#start-stop', isLent ? 'Stop' : 'Start');
    setText('#experiment-state', experiment ? describeExperiment(experiment) : '');
  }

  disable(): void {
    document.querySelectorAll('fieldset').forEach((group) => (group.disabled = true));
  }

  /** Setting the value that a list already has would disturb it while it is open. */
  private select(selector: string, value: string): void {
    if (this.inFlight === 0 && choice(selector).value !== value) choice(selector).value = value;
  }

  private send(name: RequestName, body: object = {}): void {
    this.inFlight++;
    clearTimeout(this.hideRefusal);
    showNotice('#refusal', undefined);
    command<ServiceStatus>(name, body)
      .finally(() => this.inFlight--)
      .then(this.onAnswer, (error: unknown) => {
        showNotice('#refusal', error instanceof Refused ? `Refused: ${error.message}` : 'irsd did not answer');
        this.hideRefusal = window.setTimeout(() => showNotice('#refusal', undefined), REFUSAL_SHOWN_MS);
      });
  }
}
