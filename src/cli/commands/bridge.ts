import type { Command } from 'commander';
import { systemClock } from '../../core/clock.js';
import { hasCode } from '../../core/errors.js';
import { examples } from '../options/arguments.js';
import { accessOf, addMqttFlags, type MqttFlags } from '../board/flags.js';
import { untilStopped } from '../board/until-stopped.js';
import { print, printable, printJson } from '../printing/output.js';
import { stopSignal } from '../signals.js';

interface BridgeFlags extends MqttFlags {
  wait?: boolean;
  json?: boolean;
}

async function bridge(boardUrl: string, mqttUrl: string, flags: BridgeFlags): Promise<void> {
  const signal = stopSignal();
  const [{ startBridge }, { createLogger }, { SystemdNotifier }] = await Promise.all([
    import('../../boards/bridge.js'),
    import('../printing/logger.js'),
    import('../../service/systemd.js'),
  ]);
  const options = { access: accessOf(flags), patient: flags.wait, clock: systemClock, logger: createLogger(), signal };
  try {
    const running = await startBridge({ boardUrl, mqttUrl, ...options });
    if (flags.json) printJson({ type: 'listening', board: running.board, url: running.url });
    else print(printable(`${running.board} is at ${running.url}`));
    const systemd = new SystemdNotifier(options.logger);
    systemd.ready(`${running.board} is at ${running.url}`);
    await untilStopped(signal);
    systemd.stopping();
    await running.close();
  } catch (error) {
    if (!hasCode(error, 'stopped')) throw error;
  }
}

export function defineBridge(program: Command): void {
  const command = program
    .command('bridge')
    .description('Put a serial board on MQTT, from a computer beside it')
    .argument('<board>', "the board's URL, as in serial:///dev/ttyUSB0")
    .argument('<topic>', 'the URL that the daemon will use, as in mqtts://host/irsd/boards/bob')
    .option('--wait', 'wait for a board or broker that is missing at the start')
    .option('--json', 'print JSON');
  addMqttFlags(command)
    .addHelpText(
      'after',
      examples(
        'irsd bridge serial:///dev/ttyUSB0 mqtt://127.0.0.1/irsd/boards/bob',
        'irsd bridge serial:///dev/ttyUSB0 mqtts://broker.example/irsd/boards/bob --username pi --password-file password',
      ),
    )
    .action(bridge);
}
