export const STEP_NAMES = [
  "context_creation",
  "call_chain_guard",
  "module_lookup",
  "acl_check",
  "middleware_before",
  "input_validation",
  "approval_gate",
  "execute",
  "output_validation",
  "middleware_after",
  "return_result",
] as const;

export type StepName = (typeof STEP_NAMES)[number];

const without = (...skipped: StepName[]): readonly StepName[] =>
  STEP_NAMES.filter((name) => !skipped.includes(name));

export const STRATEGIES = {
  standard: without(),
  performance: without("middleware_before", "middleware_after"),
  internal: without("acl_check", "approval_gate"),
  testing: without("acl_check", "approval_gate", "call_chain_guard"),
  minimal: ["context_creation", "module_lookup", "execute", "return_result"],
} satisfies Record<string, readonly StepName[]>;

export type Strategy = keyof typeof STRATEGIES;

export const STRATEGY_NAMES = Object.keys(STRATEGIES) as Strategy[];

export const stepsOf = (strategy: Strategy): readonly StepName[] => STRATEGIES[strategy];

export const isGuarded = (strategy: Strategy): boolean => stepsOf(strategy).includes("acl_check");
