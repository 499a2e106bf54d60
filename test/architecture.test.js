import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import glob from 'fast-glob';
import { expect, test } from 'vitest';
import { ROOT } from './support/needs.js';

const ORDER = ['', 'records', 'trust', 'snapshot', 'inspect', 'policy', 'gate', 'attest', 'release', 'report', 'front'];

function layerOf(file) {
  const folder = file.includes('/') ? file.split('/')[0] : '';
  return file === 'index.ts' || folder === 'cli' || folder === 'action' ? 'front' : folder;
}

const files = glob.sync('**/*.ts', { cwd: join(ROOT, 'src') });
const source = (file) => readFileSync(join(ROOT, 'src', file), 'utf8');
const importsOf = (file) => [...source(file).matchAll(/(?:from |import\()'([^']+)'/g)].map(([, name]) => name);

test('imports point only up the list of folders', () => {
  expect(files.map(layerOf).filter((layer) => !ORDER.includes(layer))).toEqual([]);
  const wrong = files.flatMap((file) =>
    importsOf(file)
      .filter((name) => name.startsWith('.'))
      .map((name) => posix.join(posix.dirname(file), name))
      .filter((target) => ORDER.indexOf(layerOf(target)) > ORDER.indexOf(layerOf(file)))
      .map((target) => `${file} imports ${target}`),
  );
  expect(wrong).toEqual([]);
});

test('the policy engine has no I/O and no clock', () => {
  const impure = /node:(fs|child_process|net|http)|Date\.now|new Date\(\)|process\./;
  expect(files.filter((file) => layerOf(file) === 'policy' && impure.test(source(file)))).toEqual([]);
});

test('no runtime dependency has an install script', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  expect(
    Object.keys(packages).filter((name) => name && !packages[name].dev && packages[name].hasInstallScript),
  ).toEqual([]);
});
