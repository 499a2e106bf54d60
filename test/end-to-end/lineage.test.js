import { expect, test } from 'vitest';
import { needs } from '../support/needs.js';
import { generatedPng, Studio } from '../support/studio.js';

const isMarked = (studio, path) => JSON.parse(studio.ok('inspect', path, '--json').stdout)[0].ai;

test('stripping the metadata with a wrapped tool launders nothing', (context) => {
  needs(context, 'optipng');
  const studio = new Studio().branch();
  studio.write('ref.png', generatedPng(1));
  studio.sign('ref.png', '--tool', 'krita');
  studio.ok('export', '--', 'optipng', '-quiet', '-strip', 'all', '-out', 'clean.png', 'ref.png');
  expect([isMarked(studio, 'ref.png'), isMarked(studio, 'clean.png')]).toEqual([true, false]);
  studio.draw('poster.png', '--in', 'clean.png');
  studio.remove('ref.png');

  const { errors, findings } = studio.pullRequest();
  expect(errors).toEqual(['ai-marker clean.png', 'ai-marker poster.png']);
  expect(findings[1].message).toMatch(/made from ref\.png, which holds a marker/);
  expect(studio.ok('why', 'poster.png').stdout).toMatch(/ref\.png .*\[marker of /);

  // Nor does signing the stripped file again as one's own.
  studio.sign('clean.png', '--tool', 'krita');
  expect(studio.pullRequest().errors).toEqual(errors);
});

test('nor does stripping it in place', (context) => {
  needs(context, 'optipng');
  const studio = new Studio().branch();
  studio.write('a.png', generatedPng(1));
  studio.sign('a.png', '--tool', 'comfyui');
  studio.ok('export', '--', 'optipng', '-quiet', '-strip', 'all', 'a.png');
  expect(isMarked(studio, 'a.png')).toBe(false);
  expect(studio.pullRequest().errors).toEqual(['method-not-allowed a.png']);
});

test("a record that hides its input's marker fails while the gate can see the input", () => {
  const studio = new Studio();
  studio.policy('assets: {exclude: [refs]}');
  studio.commit();
  studio.branch();
  studio.write('refs/r.png', generatedPng(1));
  const { digest } = studio.statement(studio.forge('asset', ['refs/r.png'])).subject[0];
  studio.forge('asset', [studio.write('a.png')], { inputs: [{ name: 'refs/r.png', ...digest }] });
  expect(studio.pullRequest().errors).toEqual(['ai-marker a.png']);
});
