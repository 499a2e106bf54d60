import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { unpackZip } from '../../../src/release/pack/archive.ts';
import { findProgram, scratch } from '../../support/needs.js';

export async function unpacked(zip) {
  const folder = scratch();
  await unpackZip(zip, zip, folder);
  return folder;
}

/** Runs every command on a pack's cover page, as written, with no program at hand but openssl and sha256sum. */
export function followInstructions(folder) {
  const PATH = scratch();
  for (const name of ['openssl', 'sha256sum']) symlinkSync(findProgram(name), join(PATH, name));
  const lines = readFileSync(join(folder, 'README.txt'), 'utf8').split('\n');
  const script = lines.filter((line) => line.startsWith('    ')).join('\n');
  return spawnSync('/bin/sh', ['-ec', script], { cwd: folder, env: { PATH }, encoding: 'utf8' });
}
