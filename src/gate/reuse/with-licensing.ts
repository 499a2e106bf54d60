import type { ScannedFile, Scene } from '../../policy/facts.js';
import { digestsOf } from '../../records/record.js';
import type { Entry, Snapshot } from '../../snapshot/snapshot.js';
import { licensingOf, readsLicenses } from './licensing.js';

/**
 * Gives the files their REUSE facts, and the scene those of their inputs. Unless the tree is listed already, git is
 * not asked for facts that no rule reads.
 */
export async function withLicensing(
  files: readonly ScannedFile[],
  inputs: readonly ScannedFile[],
  scene: Scene,
  snapshot?: Snapshot,
  listing?: readonly Entry[],
): Promise<[readonly ScannedFile[], Scene]> {
  const wanted = snapshot && (listing || readsLicenses(scene.policy));
  const licensing = wanted ? await licensingOf(snapshot, [...files, ...inputs], listing) : undefined;
  const informed = (some: readonly ScannedFile[]): readonly ScannedFile[] =>
    licensing?.size ? some.map((file) => ({ ...file, ...licensing.get(file.path) })) : some;
  const licensed = informed(files);
  const byDigest = new Map<string, Set<string>>();
  for (const file of [...licensed, ...informed(inputs)]) {
    if (!file.license) continue;
    for (const digest of digestsOf(file))
      byDigest.set(digest, (byDigest.get(digest) ?? new Set<string>()).add(file.license));
  }
  if (byDigest.size === 0) return [licensed, scene];
  const licensesOf: Scene['licensesOf'] = (content) =>
    digestsOf(content).flatMap((digest) => [...(byDigest.get(digest) ?? [])].sort());
  return [licensed, { ...scene, licensesOf }];
}
