export { powerWithMargin } from './pair/ratio.js';
