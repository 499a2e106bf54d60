import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needs, ROOT, scratch } from '../support/needs.js';
import { Studio } from '../support/studio.js';

function studioWithCache() {
  const plain = new Studio();
  plain.write('a.png');
  const folder = join(plain.home, 'cache');
  return [plain.as('admin', { env: { XDG_CACHE_HOME: folder } }), join(folder, 'madeby/check.v8')];
}

test('compiled code is kept and used again, but not when it is damaged or others could have written it', (context) => {
  needs(context, 'posix');
  const [studio, file] = studioWithCache();
  const verdict = studio.check();
  expect(verdict.errors).toEqual(['unattested a.png']);
  const written = statSync(file).ctimeMs;
  expect(studio.check()).toEqual(verdict);
  expect(statSync(file).ctimeMs).toBe(written);

  const damaged = readFileSync(file).fill(0xff, 5000, 9000);
  writeFileSync(file, damaged);
  expect(studio.check()).toEqual(verdict);
  expect(readFileSync(file).equals(damaged)).toBe(false);

  chmodSync(file, 0o666);
  expect(studio.check()).toEqual(verdict);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('CI and --no-cache keep no compiled code, and a cache that cannot be written stops nothing', () => {
  const [studio, file] = studioWithCache();
  const verdict = studio.check('--no-cache');
  expect(studio.as('admin', { env: { CI: 'true' } }).check()).toEqual(verdict);
  expect(existsSync(file)).toBe(false);
  expect(studio.as('admin', { env: { XDG_CACHE_HOME: studio.path('a.png') } }).check()).toEqual(verdict);
});

test("the build's compiled code is taken by V8, and is passed over when it is damaged or belongs to another script", () => {
  const installed = scratch();
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  const [script, code, spy] = ['dist/command.js', 'dist/command.v8', 'spy.cjs'].map((name) => join(installed, name));
  writeFileSync(
    spy,
    `const vm = require('node:vm');
    vm.Script = class extends vm.Script {
      constructor(...args) { super(...args); console.error(this.cachedDataRejected === false ? 'taken' : 'compiled'); }
    };`,
  );
  const start = () => {
    const args = ['--require', spy, join(installed, 'dist/madeby.cjs'), '--version'];
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    return `${status} ${stderr.trim()}`;
  };
  expect(start()).toBe('0 taken');

  const intact = readFileSync(code);
  writeFileSync(code, Buffer.from(intact).fill(0xff, 5000, 9000));
  expect(start()).toBe('0 compiled');

  writeFileSync(code, intact);
  writeFileSync(script, readFileSync(script, 'utf8').replace(/[0-9a-f]{64}\n$/, `${'0'.repeat(64)}\n`));
  expect(start()).toBe('0 compiled');
});
