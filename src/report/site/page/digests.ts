import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';

/** Up to this size a file is read whole and hashed by the browser, which is quicker. A larger one is streamed. */
const MAX_WHOLE_BYTES = 64 * 2 ** 20;
const MAX_POINTER_BYTES = 1024;
const [NUL, LF, CR] = [0, 10, 13];

async function digest(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  // A page served over plain http has no `subtle`.
  return bytesToHex(crypto.subtle ? new Uint8Array(await crypto.subtle.digest('SHA-256', bytes)) : sha256(bytes));
}

async function streamed(file: Blob, onProgress: (share: number) => void): Promise<string> {
  const hash = sha256.create();
  const chunk = 8 * 2 ** 20;
  for (let at = 0; at < file.size; at += chunk) {
    onProgress(at / file.size);
    hash.update(new Uint8Array(await file.slice(at, at + chunk).arrayBuffer()));
  }
  return bytesToHex(hash.digest());
}

/**
 * The digests that git could know this file by, its own first: a text file may have been checked out with
 * Windows line endings, and a Git LFS pointer stands for the content that it names.
 */
export async function digestsOf(file: Blob, onProgress: (share: number) => void): Promise<string[]> {
  if (file.size > MAX_WHOLE_BYTES) return [await streamed(file, onProgress)];
  const bytes = new Uint8Array(await file.arrayBuffer());
  const digests = [await digest(bytes)];
  if (!bytes.includes(NUL) && bytes.includes(CR)) {
    digests.push(await digest(bytes.filter((byte, at) => byte !== CR || bytes[at + 1] !== LF)));
  }
  const text = bytes.length <= MAX_POINTER_BYTES ? new TextDecoder().decode(bytes) : '';
  const oid = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\noid sha256:([0-9a-f]{64})\s/.exec(text)?.[1];
  return oid ? [...digests, oid] : digests;
}
