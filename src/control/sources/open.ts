import type { BenchConfig } from '../../config/schema.js';
import type { LoopContext } from '../cycle/context.js';
import type { Rig } from '../cycle/rig.js';
import { openFileSource, openMqttSource } from './loaded.js';
import { SimulationSource } from './simulation.js';
import { SoundingSource } from './sounding.js';
import type { ChannelSource } from './source.js';

export async function openSource(config: BenchConfig, rig: Rig, context: LoopContext): Promise<ChannelSource> {
  switch (config.channel.source) {
    case 'sounding':
      return new SoundingSource(rig, config, context);
    case 'simulation':
      return new SimulationSource(rig.bench, config.channel.error, config.simulation.seed, context);
    case 'file':
      return openFileSource(config.channel, config, rig.bench, context);
    case 'mqtt':
      return openMqttSource(config, rig.bench, context);
  }
}
