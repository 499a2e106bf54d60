import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CORPUS, needs } from '../support/needs.js';
import { Studio } from '../support/studio.js';
import { GitHub, ZERO } from './github.js';

// Debian's Blender 3.4 imports glTF through an alias that its NumPy has dropped.
const REEXPORT = `import bpy, numpy
numpy.bool = bool
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.import_scene.gltf(filepath='models/coin.glb')
bpy.ops.export_scene.gltf(filepath='models/coin-v2.glb')`;

test('a real game is adopted, and a model that Blender exports again passes, until it is touched', async (context) => {
  needs(context, 'corpus', 'blender');
  const studio = new Studio();
  cpSync(join(CORPUS, 'game'), studio.dir, { recursive: true });
  studio.ok('adopt');
  const github = await GitHub.host(studio);
  expect(await github.run(github.pushed(ZERO))).toMatchObject({ status: 0, checked: 26, errors: [] });

  studio.branch().ok('export', '--', 'blender', '-b', '--factory-startup', '--python-expr', REEXPORT);
  expect(await github.run(github.pullRequest())).toMatchObject({ status: 0, checked: 1, errors: [] });
  studio.append('models/coin-v2.glb', '    ');
  expect(await github.run(github.pullRequest())).toMatchObject({
    status: 1,
    errors: ['unattested models/coin-v2.glb'],
  });
});
