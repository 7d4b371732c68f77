// biome-ignore format: one row for each file in specs/
export const BUILT_IN_NAMES = [
  "list", "describe", "exec", "validate",
  "init", "import", "doctor", "completion", "man",
  "batch", "worker", "tasks",
  "serve", "export",
  "health", "usage", "enable", "disable", "reload", "config", "audit", "describe-pipeline",
] as const;

export type BuiltInName = (typeof BUILT_IN_NAMES)[number];

export const isBuiltIn = (word: string | undefined): word is BuiltInName =>
  BUILT_IN_NAMES.includes(word as BuiltInName);
