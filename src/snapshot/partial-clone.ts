import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { git, gitQuery, type Repository } from './git.js';
import type { Entry, Snapshot } from './snapshot.js';

/** Git marks each pack that came with objects left out. Looking for the mark saves starting git in a full clone. */
function isPartial({ commonDir }: Repository): boolean {
  const packs = join(commonDir, 'objects/pack');
  return existsSync(packs) && readdirSync(packs).some((name) => name.endsWith('.promisor'));
}

function promisorRemote(repository: Repository): string | undefined {
  const settings = gitQuery(repository, ['config', '--type=bool', '--get-regexp', String.raw`^remote\..*\.promisor$`]);
  return /^remote\.(.+)\.promisor true$/m.exec(settings ?? '')?.[1];
}

function missingAmong(repository: Repository, oids: string[]): string[] {
  // With `--missing`, git fetches nothing to answer.
  const flags = ['--objects', '--no-object-names', '--missing=allow-any', '--ignore-missing', '--stdin'];
  const present = new Set(git(repository, ['rev-list', ...flags], `${oids.join('\n')}\n`).split('\n'));
  return oids.filter((oid) => !present.has(oid));
}

/** In a blobless clone git would fetch these one connection at a time, as they are read. This takes one for all. */
export function fetchMissing(snapshot: Snapshot, entries: readonly Entry[]): void {
  if (snapshot.kind === 'folder' || /^(1|true|yes|on)$/i.test(process.env.GIT_NO_LAZY_FETCH ?? '')) return;
  const { repository } = snapshot;
  const stored = ({ kind, oid }: Entry): boolean => kind === 'file' && oid !== undefined;
  if (!entries.some(stored) || !isPartial(repository)) return;
  const missing = missingAmong(repository, [...new Set(entries.filter(stored).map(({ oid }) => oid as string))]);
  const remote = missing.length > 0 && promisorRemote(repository);
  if (!remote) return;
  const flags = ['--no-tags', '--no-write-fetch-head', '--no-auto-gc', '--recurse-submodules=no', '--filter=blob:none'];
  git(
    repository,
    ['-c', 'fetch.negotiationAlgorithm=noop', 'fetch', '--quiet', ...flags, '--stdin', '--end-of-options', remote],
    `${missing.join('\n')}\n`,
  );
}
