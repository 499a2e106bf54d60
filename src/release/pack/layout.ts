// The names in an evidence pack. Its top level is also a release folder, when it is the pack of a release.
import { extensionOf } from '../../policy/assets.js';

export const PACK_FORMAT = 'urn:madeby:pack:v1';
export const COVER = 'README.txt';
export const INDEX = 'pack.json';
export const SUMS = 'SHA256SUMS';
export const TRUST = 'trust';
export const EARLIER_TRUST = 'trust-at-release';
export const ORIGINALS = 'originals';
export const SIGNATURES = 'signatures';

/** Named by digest, so that no artist's file name has to survive a shell, a zip tool or another system. */
export function originalPath(sha256: string, path: string): string {
  const extension = extensionOf(path);
  return `${ORIGINALS}/${sha256}${/^[a-z0-9]{1,16}$/.test(extension) ? `.${extension}` : ''}`;
}

/** What `sha256sum` writes. */
export function sumsText(files: readonly { sha256: string; path: string }[]): string {
  return files
    .filter(({ path }) => path !== SUMS)
    .map(({ sha256, path }) => `${sha256}  ${path}\n`)
    .join('');
}
