import path from "node:path";
import { HTTP_URL } from "../../config/types.js";
import { sleep } from "../../core/cancel.js";
import { usageError } from "../../core/errors.js";
import { idProblem } from "../../core/ids.js";
import { countOf, quoteValue } from "../../core/text.js";
import { asRecord, asText, type Fields } from "../../core/values.js";
import { createKeyFinder } from "../../guards/api-keys.js";
import { type Service, toSegment } from "../../importers/entries.js";
import { type Fetching, isUrl, readDescription } from "../../importers/fetch.js";
import { findEarlierFiles, renderFiles, replaceFiles } from "../../importers/files.js";
import { checkMeta, readMspService } from "../../importers/msp.js";
import { Description } from "../../importers/openapi/description.js";
import { readOpenApiService } from "../../importers/openapi/service.js";
import { selectEntries } from "../../importers/select.js";
import { openProject } from "../../runtime/project.js";
import { realPath } from "../../store/files.js";
import type { BuiltIn } from "../built-ins.js";
import { checkOutputOptions } from "../call.js";
import { printResult, showsOwnView } from "../print.js";
import type { Session } from "../session.js";

/** Long enough for a file just written to get a stamp that a cache can rely on. */
const SETTLING_MS = 20;

/** A description may lie on any host, so a key goes with the request only if it is meant for that one. */
async function createFetching(session: Session, callsSameOrigin: boolean): Promise<Fetching> {
  const { io, options, warn } = session;
  const config = await session.config();
  const keyFor = async (origin: string) => {
    const known = await openProject(config, session).then(
      (project) => project.origins(),
      () => [],
    );
    const isMeant = options.has("api-key") || (callsSameOrigin && known.every((other) => other === origin));
    return createKeyFinder(config, io.env, () => {})(origin, isMeant ? [] : ["another"]);
  };
  return {
    cwd: io.cwd,
    warn,
    keyFor,
    timeoutMs: options.milliseconds("timeout") ?? config.get("executor.default_timeout"),
  };
}

function choosePrefix(title: unknown, { options }: Session): string {
  // At most 40 characters, cut between words where that can be done.
  const [derived = "api"] = /^.{1,40}(?=_|$)|^.{40}/.exec(toSegment(asText(title) ?? "")) ?? [];
  const prefix =
    options.text("prefix")?.replace(/\.$/, "") ?? (idProblem(derived) ? `${derived}_api` : derived);
  const problem = idProblem(prefix) ?? (prefix.length > 100 ? "it is longer than 100 characters" : undefined);
  if (problem) throw usageError(`--prefix cannot be used: ${problem}.`);
  return prefix;
}

async function readService(
  kind: string,
  source: string,
  session: Session,
): Promise<{ prefix: string; service: Service }> {
  const baseUrl = session.options.text("base-url");
  if (baseUrl !== undefined && (!HTTP_URL.read(baseUrl, "") || /[?#@]/.test(baseUrl))) {
    throw usageError("--base-url must be an http or https URL, with no query, user name or password.");
  }
  if (kind === "openapi") {
    const description = await Description.read(source, await createFetching(session, false));
    const prefix = choosePrefix(asRecord(description.root.info).title, session);
    return { prefix, service: readOpenApiService(description, prefix, baseUrl, session.warn) };
  }
  if (!isUrl(source) || /[?#]/.test(source))
    throw usageError(
      `The service's URL must start with http:// or https:// and have no query, got ${quoteValue(source)}.`,
    );
  const root = source.replace(/(\/meta)?\/*$/, "");
  const meta = checkMeta(
    await readDescription(`${root}/meta`, await createFetching(session, baseUrl === undefined)),
    `${root}/meta`,
  );
  return {
    prefix: choosePrefix(meta.moduleName, session),
    service: readMspService(meta, baseUrl?.replace(/\/+$/, "") ?? root),
  };
}

/** Loads the files as any run would, which also makes the first call of each module quick. */
async function verify(files: string[], entries: Fields[], session: Session): Promise<void> {
  await sleep(SETTLING_MS);
  const config = await session.config();
  const bindings = files.filter((file) => file.endsWith(".binding.yaml")).map(realPath);
  const project = await openProject(config, session, {
    bindings,
    project: config.projectFolder,
    followsSymlinks: false,
  });
  const { modules, problems } = await project.catalog.list().finally(project.close);
  if (problems[0]) throw problems[0].error;
  if (modules.length !== entries.length)
    throw new Error(`${entries.length} modules were written, but ${modules.length} load.`);
}

export const importModules: BuiltIn = async ([kind = "", source = ""], session) => {
  const { options, io, files, program } = session;
  checkOutputOptions(session);
  const { prefix, service } = await readService(kind, source, session);
  const filters = { prefix, include: options.list("include"), exclude: options.list("exclude") };
  const { entries, schemaFiles, skipped } = await selectEntries(service, filters, session.warn);
  if (entries.length === 0) {
    throw usageError(
      `There is nothing to import: ${service.drafts.length > 0 ? "every operation was skipped or filtered out" : "the description has no operations"}.`,
    );
  }

  const usualFolder = (await session.config()).get("bindings.dir");
  const folder = path.resolve(io.cwd, options.text("dir") ?? usualFolder);
  const contents = new Map(
    [...renderFiles(prefix, service.http, entries, schemaFiles)].map(([name, text]) => [
      path.join(folder, name),
      text,
    ]),
  );
  const isDryRun = options.has("dry-run");
  const earlier = findEarlierFiles(folder, prefix, options.has("force"));
  if (!isDryRun) await replaceFiles(earlier, contents, () => verify([...contents.keys()], entries, session));

  const names = [...contents.keys()].map((file) => files.nameOf(file));
  const ids = entries.map((entry) => entry.module_id);
  if (!showsOwnView(session))
    return printResult(
      { imported: ids.length, modules: ids, skipped, files: names, dry_run: isDryRun },
      session,
    );
  const elsewhere = folder === usualFolder ? "" : ` --binding ${files.nameOf(folder)}`;
  const summary = `${isDryRun ? "Would import" : "Imported"} ${countOf(ids.length, "module")} into ${names.join(", ")}${skipped.length > 0 ? `; ${skipped.length} skipped` : ""}.`;
  (await import("../views.js")).show(
    [summary, isDryRun ? ids.join("\n") : `See them with:\n  ${program.name}${elsewhere} ${prefix} --help`],
    session,
  );
};
