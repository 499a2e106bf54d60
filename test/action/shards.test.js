import { cpSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/needs.js';
import { Studio } from '../support/studio.js';
import { inputsOf } from './examples.js';
import { GitHub } from './github.js';

test('merged shards give the plain verdict and the one comment, and fail when one is stale or missing', async () => {
  const studio = new Studio();
  const github = await GitHub.host(studio);
  studio.branch();
  for (let count = 0; count < 8; count++) studio.write(`${count}.png`);
  const event = github.pullRequest();
  const [temp, clone] = [scratch(), github.checkout(event.ref)];
  for (const shard of [1, 2]) {
    const inputs = inputsOf('sharded.yml', 'shard', { 'matrix.shard': shard, 'strategy.job-total': 2 });
    const { outputs, checked } = await github.run(event, inputs, { clone });
    expect(checked).toBeLessThan(8);
    cpSync(outputs['json-file'], join(temp, `shards/madeby-shard-${shard}`, basename(outputs['json-file'])));
  }
  expect(github.comments).toEqual([]);

  const merge = (of = event) => github.run(of, inputsOf('sharded.yml', 'madeby', { 'runner.temp': temp }), { clone });
  const merged = await merge();
  expect(merged.status).toBe(1);
  expect(merged.verdict).toEqual(JSON.parse(studio.run('check', '--base', 'main', '--json').stdout));
  expect(github.comments).toMatchObject([{ body: expect.stringContaining('8 assets checked, 8 errors') }]);

  expect(await merge(github.pullRequest())).toMatchObject({
    status: 3,
    failure: expect.stringContaining('its commit is'),
  });
  rmSync(join(temp, 'shards/madeby-shard-2'), { recursive: true });
  expect(await merge()).toMatchObject({ status: 3, failure: expect.stringContaining('no verdict from: 2') });
});
