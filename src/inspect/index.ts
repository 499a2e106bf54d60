import type { ByteSource, Inspection, InspectOptions } from './types.js';

/** The markers in one file. */
export async function inspect(source: ByteSource, _options: InspectOptions = {}): Promise<Inspection> {
  const text = (offset: number, length: number) => Buffer.from(source.read(offset, length)).toString('latin1');
  if (text(0, 8) !== '\x89PNG\r\n\x1a\n') return { container: null, markers: [], c2pa: 'none' };
  const result: Inspection = { container: 'PNG', markers: [], c2pa: 'none' };
  for (let at = 8; at + 12 <= source.size; ) {
    const length = Buffer.from(source.read(at, 4)).readUInt32BE();
    if (at + 12 + length > source.size) return { ...result, refused: 'the PNG is truncated' };
    if (text(at + 4, 4) === 'tEXt') {
      const body = text(at + 8, length);
      const evidence = `PNG tEXt "${body.slice(0, body.indexOf('\0'))}"`;
      if (/Steps: \d+, Sampler: /.test(body)) result.markers.push({ generator: 'A1111', evidence, strength: 'strong' });
      if (body.includes('"class_type"')) result.markers.push({ generator: 'ComfyUI', evidence, strength: 'strong' });
    }
    at += 12 + length;
  }
  return result;
}
