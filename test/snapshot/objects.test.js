import { chmodSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { openRepository } from '../../src/snapshot/git.js';
import { readObjects } from '../../src/snapshot/objects.js';
import { png, Studio, sha256 } from '../support/studio.js';

function stored(...contents) {
  const studio = new Studio({ init: false });
  const oids = studio.git('hash-object', '-w', ...contents.map((bytes, n) => studio.write(`${n}`, bytes))).split('\n');
  return { studio, oids, repository: openRepository(studio.dir) };
}

async function digests(repository, oids, maxBytes = Infinity) {
  const seen = [];
  await readObjects(repository, oids, maxBytes, async (index, object) => {
    const pieces = [];
    for await (const piece of object.chunks ?? [object]) pieces.push(piece);
    seen[index] = sha256(Buffer.concat(pieces));
  });
  return seen;
}

test("objects come whole, even when their content looks like git's own framing", async () => {
  const contents = [0, 1, 47, 65_535, 65_536, 300_000].map((size) =>
    Buffer.alloc(size, `\n${'a'.repeat(40)} blob 3\n`),
  );
  const { repository, oids } = stored(...contents);
  for (const maxBytes of [Infinity, 65_535, 0])
    expect(await digests(repository, [...oids, ...oids], maxBytes)).toEqual([...contents, ...contents].map(sha256));
});

test('a large object that is left unread, and a read within a read, disturb nothing', async () => {
  const { repository, oids } = stored(Buffer.alloc(300_000), 'first', 'second');
  const seen = [];
  await readObjects(repository, oids, 100, async (_, object) => {
    seen.push(object.size ?? String(object), ...(await digests(repository, [oids[1]])));
  });
  expect(seen).toEqual([300_000, 'first', 'second'].flatMap((value) => [value, sha256('first')]));
});

test('a missing or damaged object is an error, and the next read starts clean', async () => {
  const noise = Buffer.concat(Array.from({ length: 500 }, (_, n) => png(n)));
  const { studio, repository, oids } = stored('good', noise);
  await expect(digests(repository, ['1'.repeat(40), oids[0]])).rejects.toThrow('is missing');
  const file = studio.path(`.git/objects/${oids[1].slice(0, 2)}/${oids[1].slice(2)}`);
  chmodSync(file, 0o644);
  truncateSync(file, 5000);
  await expect(digests(repository, [oids[1]])).rejects.toMatchObject({ kind: 'incomplete' });
  expect(await digests(repository, [oids[0]])).toEqual([sha256('good')]);
});

test('a pull request in a blobless clone fetches in batches, and no asset that it leaves alone', () => {
  const studio = new Studio();
  for (let n = 0; n < 12; n++) studio.forge('asset', [studio.write(`old/${n}.png`)]);
  studio.commit();
  studio.branch();
  for (let n = 0; n < 12; n++) studio.forge('asset', [studio.write(`new/${n}.png`)]);
  studio.write('new/unsigned.png');
  const expected = studio.pullRequest();
  expect([expected.checked, expected.errors]).toEqual([13, ['unattested new/unsigned.png']]);

  const [dir, trace] = [join(studio.home, 'clone'), join(studio.home, 'trace')];
  studio.git('config', 'uploadpack.allowFilter', 'true');
  studio.git('clone', '--bare', '--filter=blob:none', pathToFileURL(studio.dir).href, dir);
  const clone = studio.as('admin', { dir, env: { GIT_TRACE: trace } });
  const fetches = () => readFileSync(trace, 'utf8').match(/built-in: git fetch /g).length;
  expect(clone.check('--base', 'main', '--head', 'work')).toEqual(expected);
  // The trust files, the base's records, the added records and the assets.
  expect(fetches()).toBe(4);
  expect(clone.check('--base', 'main', '--head', 'work')).toEqual(expected);
  expect(fetches()).toBe(4);
  expect(clone.git('cat-file', '--batch-all-objects', '--batch-check')).not.toContain(
    studio.git('rev-parse', 'main:old/0.png'),
  );
});
