/** One way to earn a score for some keys: the worst of `own` and the scores of all that it needs. */
export interface Step {
  gives: Set<string>;
  needs: string[];
  own: number;
}

/**
 * Gives each key the best (lowest) score that any step earns for it. A key that earns none is left out, so steps that
 * only vouch for each other in a circle earn nothing. With `sparesSelf`, a key does not wait for itself.
 *
 * The steps come from records, which any contributor can shape. So the work is in proportion to their size.
 */
export function settle(steps: readonly Step[], sparesSelf: boolean): Map<string, number> {
  const pending = steps.map(({ gives, needs, own }) => ({ gives, own, missing: new Set(needs) }));
  const waitingFor = new Map<string, typeof pending>();
  for (const step of pending) {
    for (const key of step.missing) {
      if (!waitingFor.get(key)?.push(step)) waitingFor.set(key, [step]);
    }
  }
  const scores = new Map<string, number>();
  const levels = [...new Set(steps.map(({ own }) => own))].filter(Number.isFinite).sort((a, b) => a - b);
  for (const level of levels) {
    const queue = pending.filter(({ own }) => own === level);
    for (const { gives, missing } of queue) {
      if (missing.size > (sparesSelf ? 1 : 0)) continue;
      for (const key of missing.size === 0 ? gives : [...missing]) {
        if (scores.has(key) || !gives.has(key)) continue;
        scores.set(key, level);
        for (const step of waitingFor.get(key) ?? []) {
          step.missing.delete(key);
          if (step.own <= level && step.missing.size <= 1) queue.push(step);
        }
      }
    }
  }
  return scores;
}
