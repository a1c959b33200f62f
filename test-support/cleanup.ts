type Cleanup = () => void | Promise<void>;

const pending: Cleanup[] = [];

/** Runs at the end of the current test or, in a benchmark, at `cleanUp`. */
export const atEnd: (cleanup: Cleanup) => void = process.env.VITEST
  ? (await import('vitest')).onTestFinished
  : (cleanup) => void pending.push(cleanup);

export async function cleanUp(): Promise<void> {
  for (const cleanup of pending.splice(0).reverse()) await cleanup();
}
