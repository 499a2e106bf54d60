import { Budget } from './budget.js';
import { MarkerList } from './markers/list.js';
import { matchField, matchFieldNames } from './markers/match.js';
import type { RuleIndex } from './markers/rule-index.js';
import { readXmp } from './metadata/xmp.js';
import { Region, tolerate } from './region.js';
import { decodeField } from './syntax/decode.js';

/** A file format. `read` throws `Truncated` when the file itself, rather than a tag in it, is cut short. */
export interface Container {
  /** The format's name, if the file is of it. `head` is its first bytes as Latin-1. */
  sniff(head: string, file: Region): string | undefined;
  read(file: Region, scan: Scan): void;
}

/** What the scans of a file and of all the files embedded in it have in common. */
export class Harvest {
  readonly budget = new Budget();
  readonly markers = new MarkerList();
  readonly scans: Scan[] = [];

  constructor(
    readonly rules: RuleIndex,
    readonly containers: readonly Container[],
  ) {}
}

const HEAD_BYTES = 16;
const MAX_FIELD_NAMES = 1024;

/** One file being read. Its container's reader reports here whatever it comes across. */
export class Scan {
  readonly budget: Budget;
  container: string | null = null;
  /** The pieces of its C2PA manifest store. */
  readonly manifest: Region[] = [];
  private fieldNames?: Set<string>;

  /** `within` says where an embedded file sits, and starts all of its evidence. */
  constructor(
    private readonly harvest: Harvest,
    readonly file: Region,
    readonly within = '',
  ) {
    this.budget = harvest.budget;
  }

  run(): void {
    const head = this.file.ascii(0, HEAD_BYTES);
    for (const container of this.harvest.containers) {
      this.container = container.sniff(head, this.file) ?? null;
      if (this.container === null) continue;
      this.harvest.scans.push(this);
      container.read(this.file, this);
      const rule = this.fieldNames && matchFieldNames(this.fieldNames, this.harvest.rules);
      if (rule && !this.harvest.markers.hasStrong()) this.harvest.markers.add(rule, this.where('text fields'));
      return;
    }
  }

  where(place: string): string {
    return `${this.within}${this.container} ${place}`;
  }

  load(region: Region): Buffer {
    this.budget.read(region.size);
    return region.bytes();
  }

  /** A named piece of metadata. `place` is the structure that holds it, such as `EXIF`. */
  field(place: string, name: string, content: string | Region): void {
    this.budget.step();
    const value = typeof content === 'string' ? content : decodeField(this.load(content));
    if (/<(?:x:xmpmeta|rdf:RDF)[\s>]/.test(value)) {
      this.budget.inside(() => readXmp(value, this));
      return;
    }
    this.fieldNames ??= new Set();
    if (this.fieldNames.size < MAX_FIELD_NAMES) this.fieldNames.add(name);
    const rule = matchField(name, value, this.harvest.rules, this.budget);
    if (rule) this.harvest.markers.add(rule, this.where(place), name);
  }

  /** A texture, a cover or an attachment. */
  embed(place: string, content: Region | Uint8Array): void {
    this.budget.step(20);
    const file = content instanceof Region ? content : Region.of(content);
    const scan = new Scan(this.harvest, file, `${this.where(place)} > `);
    this.budget.inside(() => tolerate(() => scan.run()));
  }
}
