import { chmodSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needs } from '../support/needs.js';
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
