// A defender that runs the paper's two methods, and keeps the design with the better certificate.

/** @type {import('irsd').DefenderModule} */
export default function createDefender({ random }) {
  return {
    async design({ channel, solve }) {
      const ao = await solve(channel, { method: 'ao', seed: random.integer(1e9) });
      const gda = await solve(channel, { method: 'gda', seed: random.integer(1e9) });
      const { states, beamformer } = ao.rate.certified >= gda.rate.certified ? ao : gda;
      return { states, beamformer };
    },
  };
}
