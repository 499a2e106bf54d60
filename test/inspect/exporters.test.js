// Markers as real programs write and move them.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needs, scratch } from '../support/needs.js';
import { AI_PNG, CREDIT, GRAPH, look, SETTINGS, SOURCE_TYPES, strong, TC260 } from './samples.js';

function workshop() {
  const cwd = scratch();
  const run = (program, ...args) => execFileSync(program, args, { cwd, stdio: 'pipe' });
  const found = async (name) => {
    const result = await look(readFileSync(join(cwd, name)));
    expect(result.refused, name).toBeUndefined();
    expect(result.container, name).not.toBeNull();
    return [...new Set(strong(result))];
  };
  const write = (name, bytes) => writeFileSync(join(cwd, name), bytes);
  return { run, found, write, ffmpeg: (...args) => run('ffmpeg', '-v', 'error', '-y', ...args) };
}

const TONE = ['-f', 'lavfi', '-i', 'sine=d=0.1'];
const SOUND = ['mp3', 'wav', 'flac', 'ogg', 'opus', 'oga', 'm4a', 'mp4', 'mov', 'webm', 'mkv', 'avi', 'aiff'];

test("Suno's comment is found wherever ffmpeg moves it, and an ordinary song is left alone", async (context) => {
  needs(context, 'ffmpeg');
  const { ffmpeg, found } = workshop();
  ffmpeg(...TONE, '-metadata', `comment=${CREDIT}`, 'made.mp3');
  ffmpeg(
    ...TONE,
    ...['title=Suno Chanda', 'artist=Meshy', 'comment=Studio'].flatMap((tag) => ['-metadata', tag]),
    'sung.mp3',
  );
  for (const name of ['made', 'sung']) ffmpeg('-i', `${name}.mp3`, ...SOUND.map((ending) => `${name}-copy.${ending}`));
  for (const ending of SOUND) {
    expect(await found(`made-copy.${ending}`), ending).toEqual(['Suno']);
    expect(await found(`sung-copy.${ending}`), ending).toEqual([]);
  }
});

test.for(
  [
    ['a graph longer than an Ogg page', `prompt={"pad": "${'x'.repeat(70_000)}", ${GRAPH.slice(1)}`, 'ComfyUI'],
    ['a TC260 label', `AIGC=${TC260}`, 'Generative AI (TC260 label)'],
  ].map(([what, tag, generator]) => ({ what, tag, generator })),
)('$what is found in a tag of its own', async ({ tag, generator }, context) => {
  needs(context, 'ffmpeg', 'posix');
  const { ffmpeg, found } = workshop();
  const names = ['mp3', 'flac', 'opus', 'ogg', 'webm', 'mp4', 'mov'].map((ending) => `out.${ending}`);
  const flags = (name) => (/mp4|mov/.test(name) ? ['-movflags', 'use_metadata_tags'] : []);
  ffmpeg(...TONE, ...names.flatMap((name) => ['-metadata', tag, ...flags(name), name]));
  for (const name of names) expect(await found(name), name).toEqual([generator]);
});

test('files that ffmpeg streams are whole', async (context) => {
  needs(context, 'ffmpeg');
  const { ffmpeg, found, write } = workshop();
  for (const format of [['wav'], ['wav', '-rf64', 'always'], ['webm'], ['flac'], ['mp4', '-movflags', 'empty_moov']]) {
    write('out', ffmpeg(...TONE, '-metadata', `comment=${CREDIT}`, '-f', ...format, '-'));
    expect(await found('out'), format.join(' ')).toEqual(['Suno']);
  }
});

test('a generated cover is found', async (context) => {
  needs(context, 'ffmpeg');
  const { ffmpeg, found, write } = workshop();
  write('cover.png', AI_PNG);
  const names = ['out.mp3', 'out.flac', 'out.m4a'];
  const attach = ['-map', '0', '-map', '1', '-c:v', 'copy', '-disposition:v', 'attached_pic'];
  ffmpeg(...TONE, '-i', 'cover.png', ...names.flatMap((name) => [...attach, name]));
  for (const name of names) expect(await found(name), name).toEqual(['A1111']);
});

test("exiftool's EXIF and XMP are found in every image format", async (context) => {
  needs(context, 'convert', 'exiftool', 'avifenc', 'heif-enc');
  const { run, found } = workshop();
  const converted = ['png', 'jpg', 'webp', 'tif', 'psd'];
  for (const ending of [...converted, 'gif'])
    run('convert', '-size', '64x64', 'gradient:red-blue', '-depth', '8', `a.${ending}`);
  run('avifenc', '-s', '10', 'a.png', 'a.avif');
  run('heif-enc', '-o', 'a.heic', 'a.png');
  const names = [...converted, 'avif', 'heic'].map((ending) => `a.${ending}`);
  for (const name of names) expect(await found(name), name).toEqual([]);
  run('exiftool', `-EXIF:UserComment=${SETTINGS}`, ...names);
  for (const name of names) expect(await found(name), name).toEqual(['A1111']);
  run('exiftool', `-XMP-iptcExt:DigitalSourceType=${SOURCE_TYPES}/trainedAlgorithmicMedia`, 'a.gif', ...names);
  for (const name of ['a.gif', ...names]) expect(await found(name), name).toContain('Generative AI (IPTC label)');
});

test('settings survive ImageMagick', async (context) => {
  needs(context, 'convert', 'exiftool');
  const { run, found } = workshop();
  run('convert', '-size', '8x8', 'xc:red', 'a.jpg');
  run('exiftool', `-EXIF:UserComment=${SETTINGS}`, 'a.jpg');
  for (const name of ['b.png', 'b.webp', 'b.jpg']) {
    run('convert', 'a.jpg', '-resize', '50%', name);
    expect(await found(name), name).toEqual(['A1111']);
  }
});

test("Tripo's names and a generated texture survive Blender's exporters", async (context) => {
  needs(context, 'blender');
  const { run, found, write } = workshop();
  write('wood.png', AI_PNG);
  const script = `
import bpy, os
material = bpy.data.objects['Cube'].active_material
def export(name):
    path = os.path.abspath(name)
    bpy.ops.export_scene.gltf(filepath=path + '.glb')
    bpy.ops.export_scene.fbx(filepath=path + '.fbx', path_mode='COPY', embed_textures=True)
    bpy.ops.wm.obj_export(filepath=path + '.obj')
export('plain')
material.name = 'tripo_mat_0a1b2c3d-1111-4222-8333-444455556666'
tree = material.node_tree
texture = tree.nodes.new('ShaderNodeTexImage')
texture.image = bpy.data.images.load(os.path.abspath('wood.png'))
tree.links.new(texture.outputs['Color'], tree.nodes['Principled BSDF'].inputs['Base Color'])
export('made')`;
  run('blender', '--background', '--factory-startup', '--python-exit-code', '1', '--python-expr', script);
  for (const ending of ['glb', 'fbx', 'obj']) expect(await found(`plain.${ending}`), ending).toEqual([]);
  for (const ending of ['glb', 'fbx']) expect(await found(`made.${ending}`), ending).toEqual(['Tripo', 'A1111']);
  expect(await found('made.mtl')).toEqual(['Tripo']);
});
