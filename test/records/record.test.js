import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeStatement, parseRecord, sha256, toSubject } from '../../src/records/record.ts';

const predicate = {
  project: 'p',
  contributor: 'artist-1',
  time: '2026-01-01T00:00:00Z',
  origin: 'declared',
  transforms: [],
  inputs: [],
};
const statement = encodeStatement('asset', [toSubject('e\u0301.png', { sha256: sha256('a') })], predicate);
const wrap = (payload, payloadType = 'application/vnd.in-toto+json') =>
  Buffer.from(JSON.stringify({ dsseEnvelope: { payload: Buffer.from(payload).toString('base64'), payloadType } }));

test('a statement reads back, with its id and a composed name', () => {
  expect(parseRecord(wrap(statement))).toMatchObject({
    kind: 'asset',
    id: sha256(statement),
    predicate,
    subjects: [{ name: '\u00e9.png' }],
  });
});

test('another payload type, or more than 1,024 subjects, is not a record', () => {
  const parsed = JSON.parse(statement);
  expect(parseRecord(wrap(statement, 'text/plain')).code).toBe('malformed-record');
  expect(parseRecord(wrap(JSON.stringify({ ...parsed, subject: Array(1025).fill(parsed.subject[0]) }))).code).toBe(
    'malformed-record',
  );
});

test('arbitrary bytes and JSON are refused without a throw', () => {
  const inputs = fc.oneof(fc.uint8Array(), fc.json().map(Buffer.from), fc.json().map(wrap));
  fc.assert(
    fc.property(inputs, (bytes) => parseRecord(bytes).kind === 'unreadable'),
    { seed: 1, numRuns: 500 },
  );
});

test('a field of the wrong type is refused', () => {
  const wrong = fc.oneof(fc.integer(), fc.constant(null), fc.constant({}), fc.constant([null]));
  const spoil = (field, value) =>
    JSON.stringify({ ...JSON.parse(statement), predicate: { ...predicate, [field]: value } });
  fc.assert(
    fc.property(
      fc.constantFrom(...Object.keys(predicate)),
      wrong,
      (field, value) => parseRecord(wrap(spoil(field, value))).kind === 'unreadable',
    ),
    { seed: 1 },
  );
});
