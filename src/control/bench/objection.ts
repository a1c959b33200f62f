import type { BenchConfig } from '../../config/schema.js';
import { receiversOf } from '../../model/receivers.js';
import { truthPath } from './channel-fit.js';

/** A simulated receiver stands in a made-up room, so beside a real one it says nothing about secrecy. */
export function benchObjection(config: BenchConfig): string | undefined {
  const { receivers } = config;
  if (!receivers || (truthPath(config) !== undefined && config.channel.source !== 'sounding')) return undefined;
  const [simulated, real] = [true, false].map((wanted) =>
    receiversOf(receivers).find((name) => (receivers[name].kind === 'simulated') === wanted),
  );
  if (!simulated || !real) return undefined;
  return `receivers.${simulated} is simulated while receivers.${real} is real, so the two are not in the same room`;
}
