import { appendQuietly, type Recorder } from '../../runlog/recorder.js';

const MAX_KINDS = 64;

/** Logs each kind of warning once, since the same doubt comes with every channel and reading, in other figures. */
export function warnOnce(log: Recorder): (message: string) => void {
  const said = new Set<string>();
  return (message) => {
    const kind = message.replace(/(?<![a-z\d])[-+.\d][-+.\de]*/g, '');
    if (said.has(kind) || said.size >= MAX_KINDS) return;
    said.add(kind);
    appendQuietly(log, { type: 'warning', message });
  };
}
