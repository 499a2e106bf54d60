import type { Command } from 'commander';
import { init } from '../../attest/setup/init.js';
import { say } from '../output.js';
import { session, withExamples } from '../session.js';

export function register(program: Command): void {
  withExamples(program.command('init'), 'madeby init --id lead-1', 'madeby init --policy ai-disclosed')
    .description('set this repository up, with you as its first contributor')
    .option('--id <id>', 'your public id in the registry', 'admin-1')
    .option('--policy <preset>', 'the preset to start from', 'human-only')
    .action(async (flags: { id: string; policy: string }) => {
      const { id, written, newKey } = await init({ ...session(), ...flags });
      if (newKey) say(`Made your signing key: ${newKey}`, 'Back it up. Only an admin key can change the registry.');
      say(
        ...written.map((path) => `Wrote ${path}`),
        `You are ${id}, with every role.`,
        '',
        'Next:',
        '  1. madeby adopt      (records the assets that are already here)',
        '  2. git add .provenance .github && git commit -m "Add madeby" && git push',
        '  3. On GitHub, make "madeby" a required status check of the default branch.',
      );
    });
}
