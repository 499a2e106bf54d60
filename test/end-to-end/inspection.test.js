import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { expect, test } from 'vitest';
import { CORPUS, needs } from '../support/needs.js';
import { generatedPng, png, Studio } from '../support/studio.js';

const inspect = (studio, ...args) => JSON.parse(studio.ok('inspect', '--json', ...args).stdout);

test('inspect needs no repository, and never words a miss as proof', () => {
  const studio = new Studio({ init: false });
  studio.remove('.git');
  studio.write('in/castle.jpg', generatedPng(1));
  studio.write('in/drawn.png');
  expect(inspect(studio, 'in')).toMatchObject([
    { path: 'in/castle.jpg', ai: true, markers: [{ generator: 'A1111' }], c2pa: 'none' },
    { path: 'in/drawn.png', ai: false, markers: [], c2pa: 'none' },
  ]);
  expect(studio.ok('inspect', 'in/drawn.png').stdout).toContain('does not show that no generator was used');
  expect(studio.run('inspect', 'none.png')).toMatchObject({ status: 2, stderr: expect.stringContaining('none.png') });
});

test('sign and adopt warn of a marker, and the gate blocks it until AI is declared', () => {
  const studio = new Studio({ init: ['--policy', 'ai-disclosed'] });
  studio.write('old.png', generatedPng(1));
  expect(studio.ok('adopt').stderr).toContain('ai-marker');
  studio.write('new.png', generatedPng(2));
  expect(studio.ok('sign', 'new.png', '--tool', 'krita').stderr).toContain('A1111');
  expect(studio.check().errors).toEqual(['ai-marker new.png', 'ai-marker old.png']);
  studio.sign('new.png', 'old.png', '--tool', 'stable-diffusion');
  expect(studio.check().findings).toEqual([]);
});

test("a studio's own marker counts in the gate and in inspect", () => {
  const studio = new Studio();
  studio.sign(studio.write('a.png', png(1, { Software: 'Dreambox 2' })), '--tool', 'krita');
  expect(studio.check().ok).toBe(true);
  studio.policy('inspection: {markers: [{generator: Dreambox, names: [Dreambox]}]}');
  expect(studio.check().errors).toEqual(['ai-marker a.png']);
  expect(inspect(studio, 'a.png')[0].ai).toBe(true);
});

test('a file built to exhaust the inspector blocks, and one that is cut short warns', () => {
  const studio = new Studio();
  studio.write('deep.svg', `<svg xmlns="http://www.w3.org/2000/svg">${'<g>'.repeat(5000)}`);
  studio.write('cut.png', png(1).subarray(0, -20));
  studio.sign('deep.svg', 'cut.png', '--tool', 'krita');
  expect(studio.check()).toMatchObject({
    errors: ['inspection-refused deep.svg'],
    warnings: ['inspection-refused cut.png'],
  });
});

test('damaged C2PA anchors are an error in the policy', () => {
  const studio = new Studio();
  studio.write('.provenance/anchors.pem', rootCertificates[0]);
  studio.policy('inspection: {c2paAnchors: anchors.pem}');
  studio.append('.provenance/anchors.pem', '\n-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n');
  expect(studio.run('check')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/policy\.yml:2: .*anchors\.pem/),
  });
});

test('a valid manifest whose signer does not chain to the anchors is a finding', (context) => {
  needs(context, 'corpus');
  const studio = new Studio();
  const { path } = inspect(studio, join(CORPUS, 'c2pa')).find(({ c2pa, ai }) => c2pa === 'valid' && !ai);
  studio.sign(studio.write('photo.jpg', readFileSync(path)), '--tool', 'camera');
  expect(studio.check().findings).toEqual([]);
  studio.write('.provenance/anchors.pem', rootCertificates[0]);
  studio.policy('inspection: {c2paAnchors: anchors.pem}');
  expect(studio.check().warnings).toEqual(['c2pa-invalid photo.jpg']);
});
