// One line for each built-in attacker.
export { absent } from './absent.js';
export { bestReply } from './best-reply.js';
export { equilibrium } from './equilibrium.js';
export { fixed } from './fixed.js';
export { learner } from './learner.js';
export { boostEve, suppressBob } from './one-sided.js';
export { random } from './random.js';
export { sleeper } from './sleeper.js';
export { walker } from './walker.js';
