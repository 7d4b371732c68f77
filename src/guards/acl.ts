import { createError } from "../core/errors.js";
import type { AccessDecision, AccessRequest } from "../core/ports.js";
import { matchesWildcard } from "../core/text.js";

export interface Conditions {
  roles?: string[];
  identityTypes?: string[];
  maxCallDepth?: number;
  anyOf?: Conditions[];
  not?: Conditions;
}

export interface Rule {
  name: string;
  callers: string[];
  targets: string[];
  effect: "allow" | "deny";
  conditions: Conditions;
}

export interface Acl {
  defaultEffect?: Rule["effect"];
  rules: Rule[];
}

export const aclError = (message: string, suggestion?: string) =>
  createError("ACL_RULE_ERROR", message, { suggestion, userFixable: true });

function matchesList(patterns: string[], matches: (pattern: string) => boolean): boolean {
  if (patterns[0] === "$not")
    return patterns.slice(1).some((pattern, index) => matches(pattern) !== (index === 0));
  return patterns.some(matches);
}

function holds(
  { roles, identityTypes, maxCallDepth, anyOf, not }: Conditions,
  request: AccessRequest,
): boolean {
  const { identity, depth } = request;
  return (
    (roles?.some((role) => identity.roles.includes(role)) ?? true) &&
    (identityTypes?.includes(identity.type) ?? true) &&
    depth <= (maxCallDepth ?? depth) &&
    (anyOf?.some((each) => holds(each, request)) ?? true) &&
    !(not && holds(not, request))
  );
}

/** The first rule that matches decides. */
export function decide(acl: Acl, request: AccessRequest): AccessDecision {
  const isCaller = (pattern: string) =>
    pattern === "@system"
      ? request.identity.type === "system"
      : matchesWildcard(pattern, request.callerId ?? "@external");
  const isTarget = (pattern: string) => matchesWildcard(pattern, request.targetId);
  const rule = acl.rules.find(
    ({ callers, targets, conditions }) =>
      matchesList(targets, isTarget) && matchesList(callers, isCaller) && holds(conditions, request),
  );
  return { allowed: (rule?.effect ?? acl.defaultEffect) === "allow", rule: rule?.name };
}
