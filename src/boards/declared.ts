import type { SurfaceConfig } from './config-fields.js';
import type { Shape } from './driver.js';
import { outline, type Mounting } from './tiling.js';
import { DRIVERS } from './registry.js';

const SIMULATED_SHAPE: Shape = { rows: 8, columns: 8, levels: 4 };

export interface Tile extends Mounting {
  url?: string;
  panel?: number;
  serialNumber?: string;
}

/** A surface of one board is a single tile. */
export function tilesOf({ tiles, url, rotate, mirror, panel, serialNumber }: SurfaceConfig): Tile[][] {
  return (tiles ?? [[{ rotate, mirror, panel, serialNumber }]]).map((strip) => strip.map((tile) => ({ url, ...tile })));
}

/** The shape that follows from the driver and the tiles, for a board that comes in one size. */
export function fixedShape(config: SurfaceConfig): Partial<Shape> {
  const { shape } = DRIVERS[config.driver];
  if (!shape) return {};
  const tiles = tilesOf(config).map((strip) => strip.map((tile) => ({ ...tile, ...shape })));
  return { ...outline(tiles), levels: shape.levels };
}

/** What is known of a surface without touching its board. */
export function declaredShape(config: SurfaceConfig): Partial<Shape> {
  const usual = config.driver === 'simulated' ? SIMULATED_SHAPE : fixedShape(config);
  return {
    rows: config.rows ?? usual.rows,
    columns: config.columns ?? usual.columns,
    levels: config.levels ?? (config.codebook ?? config.codebooks?.[0].codebook)?.length ?? usual.levels,
  };
}

export function deadCellsOf({ deadCells }: SurfaceConfig, columns: number): number[] {
  const cells = deadCells.map((cell) => (typeof cell === 'number' ? cell : cell[0] * columns + cell[1]));
  return [...new Set(cells)].sort((a, b) => a - b);
}
