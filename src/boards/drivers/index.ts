// One line registers a driver, under the name that configs and --driver use.
export { native, native as simulated } from './native.js';
export { openris } from './openris.js';
export { opensourceris } from './opensourceris.js';
