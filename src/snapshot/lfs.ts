import { join, resolve } from 'node:path';
import { gitQuery, type Repository } from './git.js';

/** The Git LFS specification's own limit. */
const MAX_POINTER_BYTES = 1024;

const POINTER =
  /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\noid sha256:([0-9a-f]{64})\r?\nsize (\d{1,15})(\r?\n)?$/;
/** Git LFS also expands pointers with older versions, extensions and stray space. */
const NEARLY_A_POINTER = /^\s*(ext-.*\s+)*version https?:\/\/(git-lfs|hawser|git-media)\b[\s\S]*oid sha256:/;

export interface Pointer {
  sha256: string;
  size: number;
}

/** An irregular pointer is an asset whose content cannot be named, so it stays unattested. */
export function parsePointer(bytes: Buffer): Pointer | 'irregular' | undefined {
  if (bytes.length > MAX_POINTER_BYTES || bytes.includes(0)) return undefined;
  const text = bytes.toString('latin1');
  const [, sha256, size] = POINTER.exec(text) ?? [];
  if (sha256) return { sha256, size: Number(size) };
  return NEARLY_A_POINTER.test(text) ? 'irregular' : undefined;
}

const stores = new WeakMap<Repository, string>();

export function lfsObjectFile(repository: Repository, oid: string): string {
  const store =
    stores.get(repository) ?? resolve(repository.commonDir, gitQuery(repository, ['config', 'lfs.storage']) || 'lfs');
  stores.set(repository, store);
  return join(store, 'objects', oid.slice(0, 2), oid.slice(2, 4), oid);
}
