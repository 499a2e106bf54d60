import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createDigester, digestBytes } from '../../src/snapshot/digest.js';
import { sha256 } from '../support/studio.js';

function reference(bytes) {
  const lf = Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
  const binary = bytes.includes(0);
  const eolTwin = binary || lf.equals(bytes) ? undefined : sha256(lf);
  return { sha256: sha256(bytes), size: bytes.length, binary, eolTwin };
}

test('a stream has the digests of its whole, wherever it is cut', () => {
  const byte = fc.oneof({ arbitrary: fc.constantFrom(10, 13, 13, 97, 0xe9), weight: 40 }, fc.constant(0));
  const pieces = fc.array(fc.array(byte, { maxLength: 5 }).map((bytes) => Buffer.from(bytes)));
  const agree = (chunks) => {
    const digester = createDigester();
    for (const chunk of chunks) digester.update(chunk);
    const whole = Buffer.concat(chunks);
    expect(digester.finish()).toEqual(reference(whole));
    expect(digestBytes(whole)).toEqual(reference(whole));
  };
  fc.assert(fc.property(pieces, agree), { seed: 7, numRuns: 2000 });
});
