import type { Address } from './address.js';
import type { Connector } from './link.js';
import { mqttConnector, type MqttConnectorOptions } from './mqtt.js';
import { serialConnector } from './serial.js';
import { tcpConnector } from './tcp.js';

export function connectorFor(address: Address, options: MqttConnectorOptions): Connector {
  switch (address.scheme) {
    case 'serial':
      return serialConnector(address, options.clock);
    case 'tcp':
      return tcpConnector(address, options.clock);
    default:
      return mqttConnector(address, options);
  }
}
