import { expect, test } from 'vitest';
import { day, Studio } from '../support/studio.js';

const REGISTRY = '.provenance/registry.yml';

test('a record that was committed and never merged can be removed again', () => {
  const studio = new Studio();
  const merged = studio.draw('old.png');
  studio.commit();
  const mistake = studio.branch().draw('a.png', '--method', 'ai-generated');
  studio.commit();
  studio.remove(mistake);
  studio.sign('a.png', '--tool', 'krita');
  studio.git('add', '-A');
  expect(studio.check('--staged').findings).toEqual([]);
  studio.remove(merged);
  expect(studio.check().errors).toEqual([`record-changed ${merged}`]);
});

test('a merge of main can be sealed and committed when main has more seals than the branch', () => {
  const studio = new Studio().branch();
  studio.policy('extends: [human-only]');
  studio.commit();
  studio.git('checkout', 'main');
  studio.enrol('artist-1');
  studio.enrol('artist-2');
  studio.commit();
  studio.git('checkout', 'work');
  studio.git('merge', '--no-commit', 'main');
  studio.ok('seal');
  studio.git('add', '-A');
  expect(studio.check('--staged').findings).toEqual([]);
  expect(studio.pullRequest().findings).toEqual([]);
});

test('stacked sealed changes pass together in a queue, and after the first is squashed', () => {
  const studio = new Studio({ contributors: { 'admin-2': 'admin' } });
  studio.edit(REGISTRY, 'adminThreshold: 1', 'adminThreshold: 2');
  studio.ok('seal');
  studio.commit();
  studio.branch('first').enrol('artist-1');
  studio.as('admin-2').ok('seal');
  studio.as('artist-1').draw('a.png');
  studio.commit();
  studio.branch('second', 'first').enrol('artist-2');
  studio.as('admin-2').ok('seal', '--base', 'first');
  expect(studio.pullRequest().findings).toEqual([]);
  studio.git('checkout', 'main');
  studio.git('merge', '--squash', 'first');
  studio.commit();
  studio.git('checkout', 'second');
  studio.git('rebase', '--onto', 'main', 'first');
  expect(studio.pullRequest().findings).toEqual([]);
});

test('a sealed change is reverted by keeping its records and sealing again', () => {
  const studio = new Studio();
  studio.policy('mode: warn');
  studio.commit();
  studio.branch().git('revert', '--no-edit', 'HEAD');
  expect(studio.pullRequest().codes).toEqual(['record-changed', 'unsealed-trust-change']);
  studio.git('checkout', 'main', '--', '.provenance/records');
  studio.ok('seal');
  expect(studio.pullRequest().findings).toEqual([]);
});

test('the only admin rotates their key in one change, in a linked worktree with autocrlf', () => {
  const studio = new Studio();
  studio.git('config', 'core.autocrlf', 'true');
  studio.git('worktree', 'add', '-b', 'work', '../linked');
  const linked = studio.as('admin', { dir: studio.path('../linked') });
  linked.ok('contributor', 'add', 'admin', '--key', studio.spki('laptop'));
  linked.as('laptop').ok('contributor', 'retire', 'admin', '--key', studio.spki('admin'), '--reason', 'rotated');
  // The base does not know the new key, so the old one has to seal the result.
  expect(linked.pullRequest().codes).toContain('unsealed-trust-change');
  linked.ok('seal');
  linked.write('a.svg', '<svg xmlns="http://www.w3.org/2000/svg">\r\n</svg>\r\n');
  linked.as('laptop').sign('a.svg', '--tool', 'inkscape');
  expect(linked.pullRequest()).toMatchObject({ checked: 1, findings: [] });
});

test('a threshold that the admins could never meet is not sealed', () => {
  const studio = new Studio();
  studio.edit(REGISTRY, 'adminThreshold: 1', 'adminThreshold: 2');
  const before = studio.records();
  expect(studio.run('seal')).toMatchObject({ status: 2, stderr: expect.stringContaining('too few admins') });
  expect(studio.records()).toEqual(before);
});

test("adding a second admin warns that the first one's waiver of their own work ends", () => {
  const studio = new Studio();
  studio.draw('a.png', '--method', 'ai-generated');
  studio.ok('waive', 'a.png', '--code', 'method-not-allowed', '--until', day(25), '--reason', 'placeholder');
  studio.commit();
  studio.branch().enrol('admin-2', 'admin');
  expect(studio.pullRequest().warnings).toEqual(['method-not-allowed a.png']);
});
