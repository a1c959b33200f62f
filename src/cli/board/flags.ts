import { InvalidArgumentError, Option, type Command } from 'commander';
import type { MqttAccess } from '../../transports/mqtt-settings.js';
import { finiteNumber } from '../options/arguments.js';

export interface MqttFlags {
  username?: string;
  passwordFile?: string;
  passwordEnv?: string;
  caFile?: string;
  certFile?: string;
  keyFile?: string;
  mqttVersion?: '3.1.1' | '5';
}

export function addMqttFlags(command: Command): Command {
  return command
    .optionsGroup('MQTT options:')
    .option('--username <name>', 'for the broker; or set IRSD_MQTT_USERNAME')
    .option('--password-file <file>', 'holds the password; or set IRSD_MQTT_PASSWORD')
    .option('--password-env <name>', 'another environment variable that holds the password')
    .option('--ca-file <file>', "certificate of the authority that signed the broker's")
    .option('--cert-file <file>', 'client certificate')
    .option('--key-file <file>', 'key of the client certificate')
    .addOption(new Option('--mqtt-version <version>', '3.1.1 if absent').choices(['3.1.1', '5']));
}

/** Undefined when no flag is given. */
export function accessOf(flags: MqttFlags): Partial<MqttAccess> | undefined {
  const { username, passwordFile, passwordEnv, caFile, certFile, keyFile, mqttVersion } = flags;
  const access = { username, passwordFile, passwordEnv, caFile, certFile, keyFile, version: mqttVersion };
  return Object.values(access).some((value) => value !== undefined) ? access : undefined;
}

export function oneOrTwoNumbers(text: string): number[] {
  const numbers = text.split(',').map(finiteNumber);
  if (numbers.length > 2) throw new InvalidArgumentError('Expected one number, or two with a comma between them.');
  return numbers;
}

export function angles(text: string): { azimuthDeg: number; elevationDeg: number } {
  const [azimuthDeg, elevationDeg = 0] = oneOrTwoNumbers(text);
  if (Math.abs(azimuthDeg) > 90 || Math.abs(elevationDeg) > 90) {
    throw new InvalidArgumentError('Expected degrees from -90 to 90.');
  }
  return { azimuthDeg, elevationDeg };
}
