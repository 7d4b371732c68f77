// Plain functions in the commands folder.
import { loadError } from "../core/errors.js";
import { toIdPart } from "../core/ids.js";
import type { LoadedModule } from "../core/module.js";
import type { Fields } from "../core/values.js";
import type { ExportedCallable, Surface } from "../loader/host.js";
import { inspectUnclaimed, readMeta } from "./code.js";
import type { Claims } from "./manifests.js";
import { type Candidate, describeModule, type Reading } from "./source.js";

/** `deploy` in `ops.ts` is `ops.deploy`, and in `deploy.ts` just `deploy`. */
export function functionId(fileId: string, name: string): string {
  const part = toIdPart(name);
  return name === "default" || fileId === part || fileId.endsWith(`.${part}`) ? fileId : `${fileId}.${part}`;
}

export const exportedSchemas = ({ schemas }: Surface, name: string): Fields => ({
  inputSchema: schemas[`${name}InputSchema`],
  outputSchema: schemas[`${name}OutputSchema`],
});

/** What a function's types and comment say. The compiler loads only when one of its files has changed. */
export async function readSignature(
  file: string,
  member: string,
  needsSchema: boolean,
  reading: Reading,
): Promise<Fields> {
  const signatures = await reading.files.cache.derive("types", file, reading.stamps, async (stamps) => {
    const { readSignatures } = await import("./signatures.js");
    return readSignatures(file, await reading.graph.tsconfigFor(file, stamps), stamps);
  });
  const { members = {}, problem } = Object.hasOwn(signatures, member)
    ? (signatures[member] ?? {})
    : { problem: "its type cannot be read" };
  if (problem && needsSchema)
    throw loadError(
      `${member}(): ${problem}. Use a JSON type there, or export ${member.split(".").at(-1)}InputSchema.`,
    );
  return members;
}

export const streamingOf = ({ handlers }: ExportedCallable): Fields =>
  handlers.includes("stream") ? { annotations: { streaming: true } } : {};

export async function functionCandidates(
  file: string,
  fileId: string,
  claims: Claims,
  reading: Reading,
): Promise<Candidate[]> {
  const inspected = await inspectUnclaimed(file, claims, reading);
  if (!inspected) return [];
  const { ref, surface, callables } = inspected;
  return callables.flatMap((callable) => {
    const name = callable.names.find((each) => each !== "default") ?? "default";
    if (name.startsWith("_")) return [];
    const id = String(callable.members?.moduleId ?? callable.members?.id ?? functionId(fileId, name));
    const load = async (): Promise<LoadedModule> => {
      const schemas = exportedSchemas(surface, name);
      const own = callable.members
        ? [callable.members]
        : [
            streamingOf(callable),
            await readSignature(ref.from, name, !schemas.inputSchema, reading),
            schemas,
          ];
      const display = surface.group
        ? { cli: { group: surface.group, alias: id.split(".").at(-1) } }
        : undefined;
      const descriptor = await describeModule(
        id,
        [...own, { display }, await readMeta(file, reading)],
        file,
        reading,
      );
      return { kind: "function", file, descriptor, handlers: reading.host.handlers(ref, callable) };
    };
    return { id, load };
  });
}
