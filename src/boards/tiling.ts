import type { Grid } from '../model/grouping.js';

export interface Mounting {
  /** Degrees clockwise from upright, seen from the front. */
  rotate?: 0 | 90 | 180 | 270;
  /** Left and right are swapped before the rotation. */
  mirror?: boolean;
}

export type MountedGrid = Grid & Mounting;

export interface Layout extends Grid {
  /** For each tile in reading order, the surface's cell at each of the tile's own cells. */
  cellsOfTiles: number[][];
}

export const isSideways = ({ rotate = 0 }: Mounting): boolean => rotate % 180 !== 0;

function footprint(tile: MountedGrid): Grid {
  return isSideways(tile) ? { rows: tile.columns, columns: tile.rows } : tile;
}

/** Where a tile's own cell ends up within its footprint, as [row, column]. */
function place({ rows, columns, rotate = 0, mirror }: MountedGrid, cell: number): [number, number] {
  const row = Math.floor(cell / columns);
  const column = mirror ? columns - 1 - (cell % columns) : cell % columns;
  switch (rotate) {
    case 0:
      return [row, column];
    case 90:
      return [column, rows - 1 - row];
    case 180:
      return [rows - 1 - row, columns - 1 - column];
    case 270:
      return [columns - 1 - column, row];
  }
}

/** The size of the surface, or undefined if the tiles do not fill a rectangle. */
export function outline(tiles: readonly (readonly MountedGrid[])[]): Grid | undefined {
  const strips = tiles.map((strip) => strip.map(footprint));
  const widths = strips.map((strip) => strip.reduce((sum, { columns }) => sum + columns, 0));
  const isLevel = strips.every((strip) => strip.every(({ rows }) => rows === strip[0].rows));
  if (!isLevel || widths.some((width) => width !== widths[0])) return undefined;
  return { rows: strips.reduce((sum, strip) => sum + strip[0].rows, 0), columns: widths[0] };
}

export function layOut(tiles: readonly (readonly MountedGrid[])[]): Layout | undefined {
  const surface = outline(tiles);
  if (!surface) return undefined;
  const cellsOfTiles: number[][] = [];
  let top = 0;
  for (const strip of tiles) {
    let left = 0;
    for (const tile of strip) {
      const places = Array.from({ length: tile.rows * tile.columns }, (_, cell) => place(tile, cell));
      cellsOfTiles.push(places.map(([row, column]) => (top + row) * surface.columns + left + column));
      left += footprint(tile).columns;
    }
    top += footprint(strip[0]).rows;
  }
  return { ...surface, cellsOfTiles };
}
