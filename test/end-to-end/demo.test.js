import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/needs.js';
import { NODE } from '../support/studio.js';

test('the demo blocks and passes each step for the reason that it gives', () => {
  const { status, stdout, stderr } = spawnSync(NODE, [join(ROOT, 'scripts/demo.js')], {
    encoding: 'utf8',
    env: { ...process.env, NO_COLOR: '1' },
  });
  expect(status, stderr).toBe(0);
  const [, , unsigned, wrapped, tampered, stranger, , deployed, refused] = stdout.split(/^== \d+\. /m);
  expect(unsigned).toContain('error unattested');
  expect(wrapped).toContain('Passed: 1 asset checked');
  expect(tampered).toContain('no record vouches for these bytes');
  expect(stranger).toContain('error unsealed-trust-change');
  expect(deployed).toContain('Passed');
  expect(refused).toContain('boss.png');
});
