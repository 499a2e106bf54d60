import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CORPUS = process.env.MADEBY_CORPUS ?? resolve(ROOT, '../shared/corpus');

export function findProgram(name) {
  const endings = process.platform === 'win32' ? ['.exe', '.cmd'] : [''];
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.flatMap((folder) => endings.map((ending) => join(folder, name + ending))).find(existsSync);
}

/** Skips the running test, with the reason, unless each program (or 'corpus', or 'posix') is here. */
export function needs(context, ...wanted) {
  const special = { corpus: () => existsSync(CORPUS), posix: () => process.platform !== 'win32' };
  const missing = wanted.filter((name) => !(special[name] ?? findProgram)(name));
  if (missing.length > 0) context.skip(`needs ${missing.join(', ')}`);
}

/** A folder that is removed when the running test ends. */
export function scratch() {
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'madeby-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}
