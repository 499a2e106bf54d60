import type { Region } from '../region.js';
import type { Scan } from '../scan.js';
import { readExif } from './exif.js';

const IPTC_NAMES: Record<number, string> = {
  5: 'ObjectName',
  25: 'Keywords',
  40: 'SpecialInstructions',
  65: 'OriginatingProgram',
  80: 'By-line',
  105: 'Headline',
  110: 'Credit',
  115: 'Source',
  116: 'CopyrightNotice',
  120: 'Description',
};
const RESOURCE = { iptc: 1028, exif: 1058, xmp: 1060 };

/** IPTC's older, binary records. */
export function readIptc(block: Region, scan: Scan): void {
  for (let at = 0; block.has(at, 5) && block.uint(at, 1) === 0x1c; ) {
    scan.budget.step();
    const name = block.uint(at + 1, 1) === 2 ? IPTC_NAMES[block.uint(at + 2, 1)] : undefined;
    const length = block.uint(at + 3, 2);
    if (name) scan.field('IPTC', name, block.clip(at + 5, length));
    at += 5 + length;
  }
}

/** Photoshop's image resources, which PSD, JPEG and TIFF all carry. */
export function readPhotoshopResources(block: Region, scan: Scan): void {
  for (let at = 0; block.has(at, 12); ) {
    scan.budget.step();
    const id = block.ascii(at, 4) === '8BIM' ? block.uint(at + 4, 2) : undefined;
    const lengthAt = at + 6 + ((block.uint(at + 6, 1) + 2) & ~1);
    if (!block.has(lengthAt, 4)) return;
    const length = block.uint(lengthAt, 4);
    const resource = block.clip(lengthAt + 4, length);
    if (id === RESOURCE.iptc) readIptc(resource, scan);
    if (id === RESOURCE.exif) readExif(resource, scan);
    if (id === RESOURCE.xmp) scan.field('resource', 'XMP', resource);
    at = lengthAt + 4 + length + (length % 2);
  }
}
