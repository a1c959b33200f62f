// The paper's model has two sides, each with one receiver and one surface.
export type Side = 'bob' | 'eve';
export type BySide<T> = Record<Side, T>;

export const SIDES: readonly Side[] = ['bob', 'eve'];

export const bySide = <T>(make: (side: Side) => T): BySide<T> => ({ bob: make('bob'), eve: make('eve') });
export const rivalOf = (side: Side): Side => (side === 'bob' ? 'eve' : 'bob');
