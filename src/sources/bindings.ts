// Modules that a binding file makes of existing code or of an HTTP operation.
import path from "node:path";
import { readMember } from "../core/descriptor.js";
import { loadError } from "../core/errors.js";
import type { JsonSchema, LoadedModule } from "../core/module.js";
import { asRecord, asText, type Fields, isRecord } from "../core/values.js";
import type { CodeRef, ExportedCallable, Surface } from "../loader/host.js";
import { findTarget, readBinding, readBindings } from "./binding-file.js";
import { readMeta } from "./code.js";
import { exportedSchemas, readSignature, streamingOf } from "./functions.js";
import type { Manifest, Manifests } from "./manifests.js";
import { type Candidate, checkId, describeModule, type Reading, selfContained } from "./source.js";

async function withOwnSchemas(members: Fields, file: string, reading: Reading): Promise<Fields> {
  const bundled = async (name: string) => {
    const schema = readMember(members, name);
    return isRecord(schema) ? selfContained(schema as JsonSchema, file, reading) : schema;
  };
  return {
    ...members,
    input_schema: undefined,
    output_schema: undefined,
    inputSchema: await bundled("inputSchema"),
    outputSchema: await bundled("outputSchema"),
  };
}

/** What the binding file says, as layers with their schemas bundled. A warm call parses no YAML. */
function readLayers(
  id: string,
  file: string,
  reading: Reading,
): Promise<{ layers: Fields[]; target?: CodeRef; http?: Fields }> {
  return reading.files.cache.derive("binding", `${file}#${id}`, reading.stamps, async (stamps) => {
    const own = { ...reading, stamps };
    const entry = await readBinding(file, id, stamps, reading);
    const layers = [await withOwnSchemas({ ...entry, http: undefined }, file, own)];
    const schemaRef = asText(readMember(entry, "schemaRef"));
    if (schemaRef) {
      const schemaFile = path.resolve(path.dirname(file), schemaRef);
      const referred = asRecord((await reading.files.read(schemaFile, stamps, loadError)).value);
      const shared = { $defs: referred.$defs, definitions: referred.definitions };
      const schemaOf = (name: string) =>
        isRecord(readMember(referred, name))
          ? { ...shared, ...asRecord(readMember(referred, name)) }
          : undefined;
      if (!schemaOf("inputSchema")) throw loadError(`${schemaRef} has no input_schema`);
      layers.unshift(
        await withOwnSchemas(
          {
            description: referred.description,
            inputSchema: schemaOf("inputSchema"),
            outputSchema: schemaOf("outputSchema"),
          },
          schemaFile,
          own,
        ),
      );
    }
    const target = asText(entry.target);
    return target
      ? { layers, target: await findTarget(target, file, stamps, reading) }
      : { layers, http: asRecord(entry.http) };
  });
}

/** What the code itself says, under what the binding does. */
async function layersOfCode(
  ref: CodeRef,
  surface: Surface,
  callable: ExportedCallable,
  hasSchema: boolean,
  reading: Reading,
): Promise<Fields[]> {
  const isFile = ref.specifier === ref.from;
  const meta = isFile ? await readMeta(ref.from, reading) : {};
  if (callable.members) return [await withOwnSchemas(callable.members, ref.from, reading), meta];
  if (hasSchema) return [streamingOf(callable), meta];
  const { schemas } = surface;
  const general = {
    inputSchema: readMember(schemas, "inputSchema"),
    outputSchema: readMember(schemas, "outputSchema"),
  };
  const named = exportedSchemas(surface, ref.member?.split(".").at(-1) ?? "");
  const exported = named.inputSchema ? named : general;
  if (!exported.inputSchema && !isFile)
    throw loadError("a function from a package needs an input_schema or a schema_ref");
  const signature = isFile
    ? await readSignature(ref.from, ref.member ?? "", !exported.inputSchema, reading)
    : {};
  return [streamingOf(callable), signature, await withOwnSchemas(exported, ref.from, reading), meta];
}

async function loadBinding(
  id: string,
  file: string,
  manifests: Manifests,
  reading: Reading,
): Promise<LoadedModule> {
  const { layers, target, http = {} } = await readLayers(checkId(id), file, reading);
  if (!target)
    return (await import("./http.js")).createHttpModule(id, layers, http, file, reading, manifests.origins);
  if (!target.member)
    throw loadError(`the target of '${id}' must be specifier:export or specifier:Class.method`);
  const surface = await reading.host.inspect(target, reading.stamps, reading.purpose);
  const [callable] = surface.callables;
  if (!callable)
    throw loadError(`the target of '${id}', ${target.specifier}, has no function '${target.member}'`);
  const below = await layersOfCode(
    target,
    surface,
    callable,
    layers.some((layer) => layer.inputSchema),
    reading,
  );
  const descriptor = await describeModule(id, [...below, ...layers], file, reading);
  return { kind: "binding", file, descriptor, handlers: reading.host.handlers(target, callable) };
}

export async function bindingCandidates(
  { file, modules }: Manifest,
  manifests: Manifests,
  reading: Reading,
): Promise<Candidate[]> {
  const candidates = modules.map(({ id }) => ({ id, load: () => loadBinding(id, file, manifests, reading) }));
  if (reading.purpose === "call") return candidates;
  const nameless = (await readBindings(file, reading.stamps, reading)).findIndex(
    (entry) => !asText(entry.module_id),
  );
  if (nameless >= 0)
    candidates.push({
      id: "",
      load: () => Promise.reject(loadError(`binding ${nameless + 1} has no module_id`)),
    });
  return candidates;
}
