// One line for each kind of receiver: its `{ schema, open }`, under the name that `kind` has in the config.
export { commandReceiver as command } from './command.js';
export { mqttReceiver as mqtt } from './mqtt.js';
export { scpiReceiver as scpi } from './scpi/receiver.js';
