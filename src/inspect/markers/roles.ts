/**
 * What a field is for decides what a generator's name in it means.
 * `tool`: the program that wrote the file. `comment`: free text, or an address. `credit`: who or what it came from.
 * `label`: a name that someone gave a thing. `prose`: words of the work itself. `other`: captions and all the rest.
 */
export type Role = 'tool' | 'comment' | 'credit' | 'label' | 'prose' | 'other';

const FIELDS: Record<Exclude<Role, 'other'>, string> = {
  tool: `software processingsoftware creatortool softwareagent make generator generatedby generatedwith createdwith tool
    application applicationname app encoder encodedby encodingtool encodersettings writingapp muxingapp vendor
    originatingprogram originator handlername aigenerator aitool aimodel aisystem datagenerator`,
  comment: 'comment comments usercomment xpcomment url purl website www sourceurl',
  credit:
    'artist albumartist author xpauthor creator byline credit source model publisher producer provider engine copyright',
  label: 'name title xptitle documentname objectname album uri filename filepath preservedfilename layername docname',
  prose: 'lyrics unsyncedlyrics keywords xpkeywords subject text layertext',
};

const ROLES = new Map(
  Object.entries(FIELDS).flatMap(([role, names]) => names.split(/\s+/).map((name) => [name, role as Role] as const)),
);

/** Converters change a name's case and punctuation: `encoded_by`, `ENCODED-BY`, `EncodedBy`. */
export function fieldKey(name: string): string {
  return name
    .slice(0, 200)
    .toLowerCase()
    .replace(/[\s_-]+/g, '');
}

/** Without a namespace: `exif:Make` and `com.apple.quicktime.make` are both `make`. */
export function localKey(key: string): string {
  return key.slice(Math.max(key.lastIndexOf(':'), key.lastIndexOf('.'), key.lastIndexOf('|')) + 1);
}

export function roleOf(key: string): Role {
  // ffmpeg appends a language, as in `comment-eng`.
  return ROLES.get(key) ?? ROLES.get(key.replace(/(?:eng|xxx|und)$/, '')) ?? 'other';
}
