import { MadebyError } from '../../errors.js';
import { PROVENANCE } from '../../records/record.js';
import { git, type Repository } from '../../snapshot/git.js';
import { WORKFLOW } from '../../trust/trust-files.js';

export interface Commit {
  id: string;
  /** The first parent. */
  parent?: string;
  /** The committer's word, in UTC. */
  time: Date;
}

export interface FileChange {
  path: string;
  /** The git objects. One is absent when the file was added or deleted. */
  before?: string;
  after?: string;
}

/** The commits that the branch itself went through after `base`, oldest first. */
export function firstParents(repository: Repository, head: string, base?: string): Commit[] {
  const range = base === undefined ? [head] : [head, `^${base}`];
  const lines = git(repository, [
    'rev-list',
    '--first-parent',
    '--reverse',
    '--timestamp',
    '--parents',
    ...range,
    '--',
  ]);
  const commits = (lines.match(/.+/g) ?? []).map((line): Commit => {
    const [seconds, id = '', parent] = line.split(' ');
    const time = new Date(Number(seconds) * 1000);
    return { id, parent, time: Number.isNaN(time.getTime()) ? new Date(0) : time };
  });
  const [oldest] = commits;
  if (oldest && !oldest.parent && /^tree \w+\nparent /.test(git(repository, ['cat-file', 'commit', oldest.id]))) {
    throw new MadebyError('incomplete', 'This shallow clone lacks part of the history.', {
      fix: 'Run: git fetch --unshallow origin',
    });
  }
  return commits;
}

/** What each commit did to the records and trust files, from one run of git. */
export function provenanceChanges(
  repository: Repository,
  commits: readonly Commit[],
  more: readonly string[] = [],
): Map<string, FileChange[]> {
  const flags = ['--stdin', '--root', '-r', '-z', '--raw', '--no-abbrev', '--no-renames'];
  const pairs = commits.map(({ id, parent }) => (parent ? `${id} ${parent}\n` : `${id}\n`)).join('');
  const fields = git(repository, ['diff-tree', ...flags, '--', PROVENANCE, WORKFLOW, ...more], pairs).split('\0');
  const changes = new Map<string, FileChange[]>();
  let current: FileChange[] = [];
  for (let at = 0; at < fields.length - 1; at++) {
    const field = fields[at] as string;
    if (field.startsWith(':')) {
      const [, , before, after] = field.split(' ').map((oid) => (/^0+$/.test(oid) ? undefined : oid));
      current.push({ path: fields[++at] as string, before, after });
    } else {
      current = [];
      changes.set(field, current);
    }
  }
  return changes;
}
