// The steps that decide whether a call may go ahead at all.
import type { Call } from "./call.js";
import { createError } from "./errors.js";
import { assertModuleId } from "./ids.js";
import type { LoadedModule } from "./module.js";
import { isGuarded } from "./strategies.js";
import { type Awaitable, isThenable } from "./values.js";

export function guardStrategy({ strategy, parts }: Call): void {
  if (isGuarded(strategy) || parts.allowUnguardedStrategies) return;
  throw createError(
    "ACL_DENIED",
    `The strategy '${strategy}' skips the ACL and approval, which this project does not allow.`,
    {
      suggestion: "Set cli.allow_unguarded_strategies: true in the config file to allow it.",
    },
  );
}

export function guardCallChain({ id, chain, parts }: Call): void {
  if (chain.length === 1) return;
  const { maxCallDepth, maxModuleRepeat } = parts.limits;
  const refuse = (code: string, reason: string) =>
    createError(code, `${reason}: ${chain.join(" -> ")}`, {
      details: { call_chain: chain },
      retryable: false,
    });
  if (chain.length > maxCallDepth)
    throw refuse("CALL_DEPTH_EXCEEDED", `Calls are nested more than ${maxCallDepth} deep`);
  // A module may call itself; coming back to it by way of another is a cycle.
  const previous = chain.lastIndexOf(id, -2);
  if (previous >= 0 && previous < chain.length - 2)
    throw refuse("CIRCULAR_CALL", "Modules call each other in a cycle");
  if (chain.filter((link) => link === id).length > maxModuleRepeat) {
    throw refuse("CALL_FREQUENCY_EXCEEDED", `'${id}' is in one chain more than ${maxModuleRepeat} times`);
  }
}

function ask({ parts, callerId, identity, chain }: Call, targetId: string) {
  return parts.checkAccess({ callerId, targetId, identity, depth: chain.length });
}

function deny(call: Call, rule = "default_effect"): never {
  const caller = call.callerId ?? "@external";
  call.aclRule = rule;
  throw createError("ACL_DENIED", `Access denied: ${caller} may not call '${call.id}' (ACL ${rule}).`, {
    details: { caller_id: caller, module_id: call.id, rule },
    retryable: false,
  });
}

export function lookUpModule(call: Call): Awaitable<void> {
  const { id, parts } = call;
  assertModuleId(id);
  // Importing a file runs its code, so the ID as it was typed is judged first.
  if (isGuarded(call.strategy)) {
    const { allowed, rule } = ask(call, id);
    if (!allowed) deny(call, rule);
    call.aclRule = rule;
  }
  if (parts.isDisabled(id)) {
    throw createError("MODULE_DISABLED", `Module '${id}' is disabled.`, {
      suggestion: `An operator can lift that with 'enable ${id} --reason <text>'.`,
    });
  }
  const keep = (module: LoadedModule) => {
    if (module.forbidden) throw createError("ACL_DENIED", `Access denied: '${id}' ${module.forbidden}.`);
    call.module = module;
  };
  const found = parts.findModule(id);
  return isThenable(found) ? found.then(keep) : keep(found);
}

/** The module's own ID has passed by now. A rule that denies its path's ID must hold as well. */
export function checkAccess(call: Call): void {
  const { pathId } = call.module;
  if (pathId === undefined) return;
  const { allowed, rule } = ask(call, pathId);
  if (!allowed && rule !== undefined) deny(call, rule);
}
