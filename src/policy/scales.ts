export const STAGES = ['merge', 'release'] as const;
export type Stage = (typeof STAGES)[number];

/** From best to worst. An output takes the worst of its own and its inputs'. */
export const CLASSES = ['A', 'B', 'C'] as const;
export type AssetClass = (typeof CLASSES)[number];

/** From best to worst. `legacy` is never declared: it is what adoption gives, and says that nobody knows. */
export const DERIVED_METHODS = [
  'human',
  'captured',
  'procedural',
  'legacy',
  'unknown',
  'ai-assisted',
  'ai-generated',
] as const;
export type DerivedMethod = (typeof DERIVED_METHODS)[number];
