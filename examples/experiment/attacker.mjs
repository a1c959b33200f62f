// An attacker that spends its readings on random patterns, and plays the one that most favoured Eve.

/** @type {import('irsd').AttackerModule} */
export default function createAttacker({ options, random }) {
  const tries = Number(options.tries ?? 8);
  return {
    async move({ surface: { grouping, codebook }, probe }) {
      let best = { pattern: grouping.elementOf.map(() => 0), leadDb: Infinity };
      for (let n = 0; n < tries; n++) {
        // Cells of one group share a state, and a dead cell (element -1) stays in state 0.
        const states = random.pattern(grouping.elements, codebook.re.length);
        const pattern = grouping.elementOf.map((element) => states[element] ?? 0);
        const { bob, eve } = await probe(pattern);
        if (bob - eve < best.leadDb) best = { pattern, leadDb: bob - eve };
      }
      return best.pattern;
    },
  };
}
