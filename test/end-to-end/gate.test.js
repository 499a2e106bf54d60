import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CORPUS, needs } from '../support/needs.js';
import { generatedPng, NODE, png, Studio, sha256 } from '../support/studio.js';

const copying = (from, to) => [NODE, '-e', `require('fs').copyFileSync('${from}', '${to}')`];

test('an unsigned asset is blocked, the fix mends it, and a changed byte blocks it again', () => {
  const studio = new Studio().branch();
  studio.write('art/hero.png');
  const blocked = studio.pullRequest();
  expect(blocked).toMatchObject({ ok: false, checked: 1, errors: ['unattested art/hero.png'] });
  const [, command] = /`madeby (.*?)`/.exec(blocked.findings[0].fix);
  studio.ok(...command.replace('TOOL', 'krita').split(' '));
  expect(studio.pullRequest()).toMatchObject({ ok: true, checked: 1, findings: [] });
  studio.append('art/hero.png', 'x');
  expect(studio.pullRequest().findings).toMatchObject([
    { code: 'unattested', message: expect.stringContaining('was signed') },
  ]);
});

test('each view checks its own files', () => {
  const studio = new Studio();
  studio.write('old.png');
  studio.write('.gitignore', 'build\n');
  studio.commit();
  studio.branch().write('committed.png');
  studio.commit();
  studio.git('add', studio.write('staged.png'));
  studio.write('untracked.png');
  studio.write('build/ignored.png');
  const paths = (...flags) => studio.check(...flags).findings.map(({ path }) => path);
  expect(paths()).toEqual(['committed.png', 'old.png', 'staged.png', 'untracked.png']);
  expect(paths('--staged')).toEqual(['staged.png']);
  expect(paths('--base', 'main')).toEqual(['committed.png']);
  expect(paths('--head', 'main')).toEqual(['old.png']);
  expect(studio.as('admin', { dir: studio.path('build') }).check().checked).toBe(4);
  expect(studio.run('check', '--staged', '--base', 'main').status).toBe(2);
});

test('a staged asset needs its record staged too', () => {
  const studio = new Studio();
  const record = studio.draw('a.png');
  studio.git('add', 'a.png');
  expect(studio.check('--staged').errors).toEqual(['unattested a.png']);
  studio.git('add', record);
  expect(studio.check('--staged').ok).toBe(true);
});

test("merging main into a branch is not held to account for main's records", () => {
  const studio = new Studio({ contributors: { 'artist-1': 'artist' } });
  studio.branch().draw('mine.png');
  studio.commit();
  studio.git('checkout', 'main');
  studio.as('artist-1').draw('theirs.png');
  studio.commit();
  studio.ok('contributor', 'retire', 'artist-1', '--reason', 'left');
  studio.commit();
  studio.git('checkout', 'work');
  studio.git('merge', '--no-commit', 'main');
  expect(studio.check('--staged').findings).toEqual([]);
});

test('a new extension hides nothing, and text is left alone', () => {
  const studio = new Studio();
  for (const name of ['hero.txt', 'hero', 'Hero2.PNG']) studio.write(name, png(name));
  studio.write('logo.SVG', '<svg/>');
  studio.write('late.dat', `${'a'.repeat(20_000)}\0`);
  studio.write('pointer.md', `version https://git-lfs.github.com/spec/v1\noid sha256:${sha256('a')}\nsize 1\n`);
  studio.write('loose.md', ` version https://hawser.github.com/spec/v1\noid sha256:${sha256('a')}\nsize 1\n`);
  studio.write('main.gd', 'extends Node\n');
  const { findings, checked } = studio.check();
  expect(checked).toBe(7);
  expect(findings.map(({ path }) => path)).not.toContain('main.gd');
});

test('the policy says which files are assets', () => {
  const studio = new Studio();
  studio.policy('assets: {exclude: [docs], include: ["levels/**"], extensions: [.TMX]}');
  for (const name of ['docs/shot.png', 'levels/one.json', 'map.tmx', 'other.json']) studio.write(name, '{}');
  expect(studio.check().errors).toEqual(['unattested levels/one.json', 'unattested map.tmx']);
});

test('scopes follow the file to its new path', () => {
  const studio = new Studio({ contributors: { 'artist-1': ['artist', '--scope', 'props/**'] } });
  studio.as('artist-1').draw('props/a.png');
  studio.commit();
  studio.branch().git('mv', 'props/a.png', 'props/b.png');
  expect(studio.pullRequest().ok).toBe(true);
  studio.git('mv', 'props', 'avatars');
  expect(studio.pullRequest().errors).toEqual(['out-of-scope avatars/b.png']);
});

test('a pipeline transforms and does not author, and only an admin adopts', () => {
  const studio = new Studio({ contributors: { 'bot-1': 'pipeline', 'artist-1': 'artist' } }).branch();
  const bot = studio.as('bot-1');
  studio.draw('a.png');
  bot.sign(studio.write('small.png'), '--tool', 'optipng', '--in', 'a.png');
  expect(studio.pullRequest().ok).toBe(true);
  expect(bot.run('sign', studio.write('b.png'), '--tool', 'krita').status).toBe(1);
  expect(studio.as('artist-1').run('adopt').status).toBe(1);
  bot.forge('asset', ['b.png']);
  bot.forge('asset', [studio.write('c.png')], { tool: { id: 'optipng' }, transforms: [] });
  studio.as('artist-1').forge('asset', [studio.write('d.png')], { origin: 'adopted' });
  expect(studio.pullRequest().errors).toEqual(
    expect.arrayContaining(['wrong-role b.png', 'wrong-role c.png', 'wrong-role d.png']),
  );
});

test('tools and transforms must be in the registry, and a generator generates whatever its record says', () => {
  const studio = new Studio();
  expect(studio.run('sign', studio.write('a.png'), '--tool', 'mystery').status).toBe(2);
  studio.forge('asset', ['a.png'], { tool: { id: 'mystery' } });
  studio.draw('b.png', '--transform', 'upscale');
  expect(studio.run('sign', studio.write('c.png'), '--tool', 'comfyui', '--method', 'human').status).toBe(2);
  studio.forge('asset', ['c.png'], { tool: { id: 'comfyui' }, transforms: [] });
  expect(studio.check().errors).toEqual([
    'tool-not-allowed a.png',
    'transform-not-allowed b.png',
    'method-not-allowed c.png',
  ]);
});

test('a transform of an unattested input is unattested, until the input is signed', () => {
  const studio = new Studio();
  const source = join(studio.home, 'source.png');
  cpSync(studio.path(studio.write('out.png')), source);
  studio.append('out.png', 'x');
  expect(studio.ok('sign', 'out.png', '--tool', 'optipng', '--in', source).stderr).toContain('unattested');
  expect(studio.check().errors).toEqual(['unattested out.png']);
  const record = studio.sign(source, '--tool', 'krita');
  expect(studio.check().ok).toBe(true);
  expect(studio.statement(record).subject[0].name).toBe('source.png');
});

test('an export vouches for its working file, and for no other input', () => {
  const studio = new Studio();
  studio.write('hero.kra', 'layers\0');
  studio.write('reference.png');
  studio.draw('hero.png', '--in', 'hero.kra', 'reference.png');
  expect(studio.check().errors).toEqual(['unattested reference.png']);
});

test('the gate inspects an input for itself when the record is silent about its marker', () => {
  const studio = new Studio();
  studio.policy('assets: {exclude: [references]}');
  const name = studio.write('references/castle.png', generatedPng(1));
  studio.commit();
  studio.branch().forge('asset', [studio.write('castle.png')], { inputs: [{ name, sha256: sha256(generatedPng(1)) }] });
  expect(studio.pullRequest().errors).toEqual(['ai-marker castle.png']);
});

test('a wrapped export signs what it wrote, and its record holds no path of the machine or secret', () => {
  const studio = new Studio();
  studio.write('a.kra');
  studio.write('out/stale.png');
  const source = 'https://me:hunter2@example.com/a?token=hunter2&page=1';
  const rights = ['--license', 'CC0-1.0', '--source', source];
  studio.ok(
    'export',
    '--tool',
    'krita',
    '--in',
    'a.kra',
    '--out',
    'out',
    ...rights,
    '--',
    ...copying('a.kra', 'out/a.png'),
    'hunter2',
  );
  const statement = studio
    .records()
    .map((record) => studio.statement(record))
    .find(({ predicate }) => predicate.origin);
  expect(statement.subject).toEqual([{ name: 'out/a.png', digest: { sha256: sha256(png('a.kra')) } }]);
  expect(statement.predicate).toMatchObject({
    origin: 'wrapped',
    source: 'https://example.com/a?page=1',
    inputs: [{ name: 'a.kra' }],
  });
  expect(JSON.stringify(statement)).not.toMatch(/hunter2|madeby-/);
});

test("an exporter's output and status pass through, and it does not see the key", () => {
  const studio = new Studio();
  const env = { MADEBY_PRIVATE_KEY: studio.read('../admin.key') };
  const script = 'console.log(process.env.MADEBY_PRIVATE_KEY); process.exit(7)';
  const result = studio
    .as('admin', { env })
    .run('export', '--tool', 'krita', '--out', 'a.png', '--', NODE, '-e', script);
  expect(result).toMatchObject({ status: 7, stdout: 'undefined\n' });
});

test('an export that could not be signed does not start', () => {
  const studio = new Studio();
  studio.write('a.kra');
  const args = ['export', '--tool', 'krita', '--out', 'a.png'];
  expect(studio.as('stranger').run(...args, '--', ...copying('a.kra', 'a.png')).status).toBe(1);
  expect(studio.run(...args, '--type', 'not an id', '--', ...copying('a.kra', 'a.png')).status).toBe(2);
  expect(() => studio.read('a.png')).toThrow('ENOENT');
});

test('a folder of more than 1,024 assets takes two records, and 1,100 findings read as one', () => {
  const studio = new Studio();
  for (let frame = 0; frame < 1100; frame++) studio.write(`frames/${frame}.png`);
  studio.write('frames/notes.txt', 'not an asset');
  const { stdout } = studio.run('check');
  expect(stdout).toContain('error unattested (1,100 files)');
  expect(stdout.split('\n').length).toBeLessThan(20);
  const { records } = JSON.parse(studio.ok('sign', 'frames', '--tool', 'blender', '--json').stdout);
  expect(records.map((record) => studio.statement(record).subject.length)).toEqual([1024, 76]);
  expect(studio.check()).toMatchObject({ ok: true, checked: 1100 });
});

test("a file's name cannot drive the terminal or a runner, or slip past a rule", (context) => {
  needs(context, 'posix');
  const studio = new Studio();
  studio.policy('rules: [{id: reviewed, paths: ["avatars/**"], approvals: 1}]');
  studio.draw('avatars/a\n::error::x\u001b[2J.png');
  studio.write('::warning::##[error].png');
  const { stdout } = studio.as('admin', { env: { GITHUB_ACTIONS: 'true' } }).run('check');
  expect(stdout).toContain('approval-required');
  expect(stdout).not.toContain('\u001b');
  expect(stdout).not.toMatch(/^\s*::|##\[/m);
});

test('a submodule is reported as unchecked', () => {
  const studio = new Studio().branch();
  studio.git('update-index', '--add', '--cacheinfo', `160000,${studio.git('rev-parse', 'HEAD')},vendor`);
  expect(studio.check('--staged')).toMatchObject({ ok: true, warnings: ['submodule vendor'] });
});

test("a real game's assets go through init, adopt and check", (context) => {
  needs(context, 'corpus');
  const studio = new Studio({ init: false });
  cpSync(join(CORPUS, 'game'), studio.path('game'), { recursive: true });
  studio.commit();
  studio.branch().ok('init', '--id', 'admin');
  const before = studio.check();
  expect(before.errors.length).toBe(before.checked);
  studio.ok('adopt');
  studio.commit();
  expect(studio.check('--head', 'HEAD')).toMatchObject({ ok: true, checked: before.checked, findings: [] });
  studio.policy('rules: [{id: evidence, allow: {classes: [A, B]}}]');
  expect(studio.check().codes).toEqual(['class-not-allowed']);
});
