// One line for each command. A command imports its work inside its action, so that --help stays quick.
export { defineEvaluate } from './evaluate.js';
export { defineSolve } from './solve.js';
export { defineConvert } from './convert.js';
export { defineInspect } from './inspect.js';
export { defineDemo } from './demo.js';
export { defineRun } from './run.js';
export { defineEstimate } from './estimate.js';
export { definePredict } from './predict.js';
export { defineBridge } from './bridge.js';
export { defineEmulate } from './emulate.js';
export { defineBoard } from './board.js';
export { defineList } from './list.js';
export { defineShow } from './show.js';
export { defineReplay } from './replay.js';
export { defineExport } from './export.js';
export { defineReport } from './report.js';
export { defineExperiment } from './experiment.js';
