import { dayOf } from '../../dates.js';
import { readRecords } from '../../gate/records.js';
import { readProvenance } from '../../gate/trust.js';
import type { ScannedFile } from '../../policy/facts.js';
import { RECORDS } from '../../records/record.js';
import { findCommit, type Repository } from '../../snapshot/git.js';
import { listEntries } from '../../snapshot/snapshot.js';
import { createLedger } from '../../trust/ledger.js';
import type { Project } from '../project.js';
import { droppedRecords, dropRecords, restoreRecord } from './attic.js';
import { updateIndex } from './index-file.js';
import { leftovers, namedInIndex } from './leftovers.js';
import { recordsNeededBy } from './needs.js';

export interface Staging {
  /** The records that were added to the index. */
  staged: string[];
  /** The leftovers of repeated exports that were taken away. */
  dropped: string[];
}

async function committedRecords(repository: Repository): Promise<Set<string>> {
  const commits = ['HEAD', 'MERGE_HEAD'].flatMap((name) => findCommit(repository, name) ?? []);
  const lists = await Promise.all(
    commits.map((commit) => listEntries({ kind: 'commit', repository, commit }, [RECORDS])),
  );
  return new Set(lists.flat().map(({ path }) => path));
}

/** Stages the uncommitted records that the index needs, and no others. `files` are the staged assets. */
export async function stageRecords(project: Project, files: readonly ScannedFile[]): Promise<Staging> {
  const { repository, trust } = project;
  const committed = await committedRecords(repository);
  const onDisk = new Set(trust.records.map(({ path }) => path));
  const inAttic = files.length === 0 ? [] : droppedRecords(repository).filter(({ path }) => !onDisk.has(path));
  if (inAttic.length === 0 && trust.records.every(({ path }) => committed.has(path)))
    return { staged: [], dropped: [] };

  const { records } = await readRecords(trust.snapshot, trust.records, trust.registry.project, true);
  const uncommitted = records.filter(({ path }) => !committed.has(path));
  for (const record of uncommitted) record.admitted = false;
  const ledger = createLedger([...records, ...inAttic], trust.authority, dayOf(new Date()));

  // A record may be about a file that was committed without it.
  const names = new Set(
    uncommitted.flatMap(({ kind, subjects }) => (kind === 'seal' ? [] : subjects.map(({ name }) => name))),
  );
  for (const { path } of files) names.delete(path.normalize('NFC'));
  const needed = recordsNeededBy([...files, ...(await namedInIndex(project, names))], ledger);
  const index = await readProvenance({ kind: 'index', repository });
  if (index.state === trust.state) for (const { kind, path } of uncommitted) if (kind === 'seal') needed.add(path);

  const restored = inAttic.filter(({ path }) => needed.has(path));
  for (const { path } of restored) restoreRecord(repository, path);
  const inIndex = new Set(index.records.map(({ path }) => path));
  const staged = [...uncommitted, ...restored]
    .map(({ path }) => path)
    .filter((path) => needed.has(path) && !inIndex.has(path));
  const dropped = await leftovers(project, uncommitted, needed, ledger);
  dropRecords(repository, dropped);
  updateIndex(repository, [...staged, ...dropped]);
  return { staged, dropped };
}
