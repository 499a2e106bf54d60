import type { Container } from '../scan.js';

/** Exporters write their name, the material library and the first object's name before any geometry. */
const HEAD_BYTES = 4096;
const STATEMENT = /^(?:mtllib \S|newmtl \S|v +-?[\d.]+ )/m;

/** Wavefront OBJ and its material library. */
export const obj: Container = {
  sniff(head, file) {
    if (!/^\s*(?:#|mtllib |newmtl |[ogv] )/.test(head)) return undefined;
    return STATEMENT.test(file.clip(0, HEAD_BYTES).bytes().toString()) ? 'OBJ' : undefined;
  },
  read(file, scan) {
    for (const line of scan.load(file.clip(0, HEAD_BYTES)).toString().split('\n')) {
      const [, keyword, rest = ''] = /^(#|(?:mtllib|newmtl|usemtl|map_\w+|[og])(?= ))(.*)/.exec(line) ?? [];
      if (keyword === '#') scan.field('header', 'comment', rest);
      else if (keyword) scan.field('header', 'name', rest);
    }
  },
};
