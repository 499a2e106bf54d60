import { createHash } from 'node:crypto';
import { PNG } from 'pngjs';

export const digest = (content) => createHash('sha256').update(content).digest('hex');

/** A signed, human-made asset whose content is its own path, unless told otherwise. */
export function asset(path, { content = path, findings = [], records = [], ...provenance } = {}) {
  return {
    path,
    sha256: digest(content),
    size: content.length,
    findings,
    records,
    provenance: {
      class: 'A',
      method: 'human',
      uses: [],
      contributors: ['artist-1'],
      makers: ['artist-1'],
      attributions: [],
      tools: ['krita'],
      transforms: [],
      licenses: [],
      consents: [],
      approvals: [],
      markers: [],
      ...provenance,
    },
  };
}

export const legacy = (path) =>
  asset(path, { class: 'C', method: 'legacy', contributors: ['admin-1'], makers: [], tools: [] });

export const unattested = (path) =>
  asset(path, {
    class: undefined,
    method: 'unknown',
    contributors: [],
    makers: [],
    tools: [],
    findings: [{ code: 'unattested', severity: 'error', message: 'Nobody vouches for it.', fix: 'madeby sign' }],
  });

export function record(id, fields = {}) {
  const made = { contributor: 'artist-1', time: '2026-03-01T10:00:00Z', origin: 'wrapped', method: 'human' };
  return { id: digest(id), ...made, tool: 'krita', transforms: [], inputs: [], ...fields };
}

export const input = (name, ...records) => ({ name, sha256: digest(name), records });

export function inventory(assets, fields = {}) {
  const about = { title: 'Skyward', project: 'project-1', time: '2026-03-02T12:00:00Z', audience: 'internal' };
  return {
    ...about,
    release: { version: '1.0.0' },
    assets,
    unlisted: [],
    records: [],
    findings: [],
    ...fields,
  };
}

/** A PNG of one colour. */
export function picture(width, height, rgba) {
  const png = new PNG({ width, height });
  png.data.fill(Buffer.from(rgba));
  return PNG.sync.write(png);
}

/** Reads assets from an object of contents by path. */
export const readerOf = (files) => async (assets) =>
  new Map(
    assets
      .filter(({ path }) => Object.hasOwn(files, path))
      .map(({ path, sha256 }) => [sha256, Buffer.from(files[path])]),
  );
