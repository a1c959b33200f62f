export const dbToRatio = (db: number): number => 10 ** (db / 10);
export const ratioToDb = (ratio: number): number => 10 * Math.log10(ratio);
export const dbmToWatts = (dbm: number): number => dbToRatio(dbm - 30);
export const wattsToDbm = (watts: number): number => ratioToDb(watts) + 30;
