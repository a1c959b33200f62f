import { listenAsAlice } from '../../hil-tests/support/alice.js';
import type { startLab } from '../../hil-tests/support/lab.js';
import type { Emulator } from '../../src/emulators/emulator.js';
import { atEnd } from '../../test-support/cleanup.js';

const SAMPLE_MS = 10;
/** How long irsd may take to notice a reboot or a changed room, or its permit to run out. */
const GRACE_MS = 2000;
/** In bit/s/Hz. The promise on an estimate is statistical, so only a clear miss is a fault of the daemon. */
const CLEAR_MISS = 1;

/** Compares what two transmitters have heard with what Bob's board holds and the room gives. */
export async function watchRule(lab: Awaited<ReturnType<typeof startLab>>, board: Emulator) {
  const [old, modern] = [await listenAsAlice(lab, false), await listenAsAlice(lab, true)];
  const totals = { samplesOnAir: 0, samplesBelowPromise: 0, movesOnAir: 0, falsePermissions: 0 };
  let falseSinceMs: number | undefined;

  board.latches.subscribe((cells) => {
    const isReboot = cells.every((state) => state === 0);
    const differs = [old, modern].some(({ onAir }) => onAir && onAir.action.states.join() !== cells.join());
    if (differs && !isReboot) totals.movesOnAir++;
  });
  const timer = setInterval(() => {
    const { onAir } = modern;
    const missedBy = onAir ? onAir.design.rate.promised - lab.scene.trueRates(onAir.action.beamformer).secrecy : 0;
    const isFalse = onAir && (onAir.action.states.join() !== board.cells().join() || missedBy > CLEAR_MISS);
    if (onAir) totals.samplesOnAir++;
    if (missedBy > 0) totals.samplesBelowPromise++;
    falseSinceMs = isFalse ? (falseSinceMs ?? performance.now()) : undefined;
    if (falseSinceMs !== undefined && performance.now() - falseSinceMs > GRACE_MS) totals.falsePermissions++;
  }, SAMPLE_MS);
  atEnd(() => clearInterval(timer));
  return totals;
}
