/**
 * A path pattern of REUSE.toml: `*` stops at a slash, `**` does not, and a backslash makes the next character plain.
 * Nothing else is special, so a glob library would misread brackets and braces. Anyone can write these patterns, so
 * they are matched without backtracking.
 */
export function wildcardMatcher(pattern: string): (path: string) => boolean {
  const tokens = pattern.normalize('NFC').match(/\*{2,}\/?|\*|(?:\\[\s\S]|[^*\\])+/g) ?? [];
  const steps = tokens.map((token) =>
    token.startsWith('*') ? { token } : { text: token.replace(/\\([\s\S])/g, '$1') },
  );
  return (path) => {
    // Each place in the path that the pattern so far can end at, in order.
    let ends = [0];
    for (const { token, text } of steps) {
      if (text !== undefined) ends = ends.filter((at) => path.startsWith(text, at)).map((at) => at + text.length);
      else ends = afterWildcard(token as string, path, new Set(ends));
      if (ends.length === 0) return false;
    }
    return ends.at(-1) === path.length;
  };
}

function afterWildcard(token: string, path: string, starts: Set<number>): number[] {
  const ends: number[] = [];
  let open = false;
  for (let at = 0; at <= path.length; at++) {
    const afterSlash = path[at - 1] === '/';
    open = starts.has(at) || (open && !(token === '*' && afterSlash));
    // `**/` stands for whole folders, or for none.
    if (open && (!token.endsWith('/') || afterSlash || starts.has(at))) ends.push(at);
  }
  return ends;
}
