import { expect, test } from 'vitest';
import { itchDisclosure } from '../../../src/report/documents/itch.js';
import { steamDisclosure } from '../../../src/report/documents/steam.js';
import { asset, input, inventory, legacy, record, unattested } from '../sample.js';

const mixed = inventory(
  [
    asset('sky.png', { method: 'ai-generated', records: [0] }),
    asset('sky-small.PNG', { method: 'ai-generated', records: [1] }),
    asset('tree.glb', { method: 'ai-assisted' }),
    asset('hero.png'),
    legacy('jump.ogg'),
    asset('land.ogg'),
  ],
  { records: [record('made', { method: 'ai-generated' }), record('shrunk', { inputs: [input('sky.png', 0)] })] },
);

test('the Steam draft counts by kind of content, with derived and unknown assets', () => {
  const draft = steamDisclosure(mixed);
  expect(draft).toContain('**Yes**: 3 assets; also, the origin of 1 asset is unknown');
  expect(draft).toContain('Images and textures: of 3 assets, 2 generated with AI tools, including 1 derived');
  expect(draft).toContain('3D models and animation: of 1 asset, 1 made with the help of AI tools.');
  expect(draft).toContain('| **All** | 6 | 2 | 1 | 1 | 2 | 1 |');
});

test('the itch.io draft answers each of its kinds', () => {
  const draft = itchDisclosure(mixed);
  expect(draft).toContain('| Graphics | **Yes**: 3 assets |');
  expect(draft).toContain('| Sound | **Cannot be answered yet**: the origin of 1 asset is unknown |');
  expect(draft).toContain('| Text & Dialog | Not covered');
});

test('AI content in a format that nobody knows is still disclosed', () => {
  const draft = itchDisclosure(inventory([asset('level.xyz', { method: 'ai-generated' })]));
  expect(draft).toContain('| Other files, for you to place | **Yes**: 1 asset |');
});

test.for([
  ['legacy', legacy('b.png')],
  ['unattested', unattested('b.png')],
  ['of unknown method', asset('b.png', { method: 'unknown' })],
  ['marked by a generator', asset('b.png', { markers: [{ generator: 'ComfyUI', weak: false }] })],
])('neither draft says there is none while an asset is %s', ([, doubtful]) => {
  for (const draft of [steamDisclosure, itchDisclosure]) {
    expect(draft(inventory([asset('a.png')]))).toContain('**None declared**');
    const text = draft(inventory([asset('a.png'), doubtful]));
    expect(text).toContain('**Cannot be answered yet**: the origin of 1 asset is unknown');
    expect(text).not.toMatch(/None declared|\bno AI\b/i);
    expect(text).toContain('### Unknown\n\n- b.png: ');
  }
});
