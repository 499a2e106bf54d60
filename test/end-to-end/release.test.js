import { expect, test } from 'vitest';
import { bareTrust, decide, deploy, ship, shippingStudio } from '../release/shipping.js';

test('a release deploys until its build changes or an asset is put in quarantine', () => {
  const studio = shippingStudio();
  const made = ship(studio);
  expect(made).toMatchObject({
    ok: true,
    checked: 1,
    findings: [],
    release: { version: '1', releaser: 'ci', files: 2 },
  });
  expect(deploy(studio)).toMatchObject({ ok: true, checked: 1, findings: [], release: made.release });
  expect(deploy(studio, '1', ...bareTrust(studio))).toMatchObject({ ok: true, checked: 1, findings: [] });

  decide(studio, 'quarantine', ['art/hero.png']);
  expect(deploy(studio).errors).toEqual(['quarantined art/hero.png']);

  studio.write('dist/index.html', '<img src="hero.png">\r\n');
  studio.remove('dist/hero.png');
  studio.write('dist/.hidden/extra.png');
  expect(deploy(studio, '1', ...bareTrust(studio)).errors).toEqual([
    'file-extra .hidden/extra.png',
    'file-missing hero.png',
    'file-changed index.html',
  ]);
});
