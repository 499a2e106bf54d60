import { expect, test } from 'vitest';
import * as madeby from '../dist/index.js';
import { generatedPng, Studio } from './support/studio.js';

test('the exports are the supported ones', () => {
  expect(Object.keys(madeby).sort()).toEqual([
    'MadebyError',
    'check',
    'inspect',
    'release',
    'report',
    'sign',
    'verify',
  ]);
});

test('a program signs, checks, releases, verifies and reports', async () => {
  const { check, inspect, MadebyError, release, report, sign, verify } = madeby;
  const studio = new Studio();
  const { dir: cwd, env } = studio;
  studio.write('art/a.png');
  expect(await check({ cwd })).toMatchObject({ ok: false, findings: [{ code: 'unattested', path: 'art/a.png' }] });
  await expect(sign(['art'], { cwd, env, tool: 'mystery' })).rejects.toThrow(MadebyError);
  expect(await sign(['art'], { cwd, env, tool: 'krita' })).toMatchObject({ files: ['art/a.png'], findings: [] });
  studio.commit();
  expect(await release({ cwd, env, dir: 'art', version: '1', out: '../release' })).toMatchObject({
    ok: true,
    checked: 1,
  });
  const deploy = { cwd, dir: 'art', release: '../release', trust: '.provenance' };
  expect((await verify(deploy)).ok).toBe(true);
  expect((await report({ cwd, out: '../report' })).files[0]).toBe('index.html');
  studio.write('art/b.png', generatedPng(1));
  expect((await verify(deploy)).ok).toBe(false);
  expect(await inspect(['art/b.png'], { cwd })).toMatchObject([{ ai: true }]);
});
