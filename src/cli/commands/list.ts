import { isExposed } from "../../config/exposure.js";
import { ANNOTATION_NAMES, shownDescription, shownName, summaryToJson } from "../../core/descriptor.js";
import type { ModuleSummary } from "../../core/module.js";
import { countOf, firstLine } from "../../core/text.js";
import type { Fields } from "../../core/values.js";
import type { Runtime } from "../../runtime/runtime.js";
import type { BuiltIn } from "../built-ins.js";
import { formatOf, printResult, showsOwnView } from "../print.js";
import type { Session } from "../session.js";
import { DOCUMENT_FORMAT } from "../specs/shared.js";
import { exposureOf, listModules } from "../visible.js";

function createFilter(runtime: Runtime, session: Session): (module: ModuleSummary) => boolean {
  const { options } = session;
  const tags = options.list("tag");
  const search = options.text("search")?.toLowerCase();
  const annotations = ANNOTATION_NAMES.filter(([, shown]) => options.list("annotation").includes(shown));
  const [status, exposure] = [options.text("status") ?? "enabled", options.text("exposure") ?? "exposed"];
  const [disabled, rules] = [new Set(runtime.config.overrides.disabled), exposureOf(runtime, session)];
  return (module) =>
    module.annotations.discoverable &&
    (status === "all" || disabled.has(module.id) === (status === "disabled")) &&
    (exposure === "all" || isExposed(rules, module.id) === (exposure === "exposed")) &&
    tags.every((tag) => module.tags.includes(tag)) &&
    annotations.every(([name]) => module.annotations[name]) &&
    (search === undefined ||
      [module.id, shownName(module), module.description, shownDescription(module)].some((text) =>
        text.toLowerCase().includes(search),
      ));
}

/** Sorts by a figure from the audit log, and returns that figure for each module. */
async function sortByHistory(
  modules: ModuleSummary[],
  order: string,
  { config }: Runtime,
  { io }: Session,
): Promise<(id: string) => Fields> {
  const { projectHistory, tallyOf } = await import("../../system/history.js");
  const tallies = new Map();
  for (const { line } of projectHistory({ config, env: io.env })) tallyOf(tallies, line.module_id).add(line);
  const [name, member] =
    order === "latency"
      ? (["avg_latency_ms", "averageMs"] as const)
      : ([order, order as "calls" | "errors"] as const);
  const figureOf = (id: string) => tallyOf(tallies, id)[member];
  modules.sort((a, b) => figureOf(b.id) - figureOf(a.id));
  return (id) => ({ [name]: figureOf(id) });
}

async function showTable(
  modules: ModuleSummary[],
  extraOf: (id: string) => Fields,
  isGrouped: boolean,
  session: Session,
): Promise<void> {
  const { show } = await import("../views.js");
  const groupOf = (module: ModuleSummary | undefined) =>
    (module ? shownName(module).split(".").slice(0, -1)[0] : undefined) ?? "";
  const hasTags = modules.some(({ tags }) => tags.length > 0);
  const rows = modules.map((module, index) => ({
    ...(isGrouped && { Group: groupOf(module) === groupOf(modules[index - 1]) ? "" : groupOf(module) }),
    ID:
      module.display?.alias || module.display?.group
        ? `${module.id} (${shownName(module).replaceAll(".", " ")})`
        : module.id,
    Description: firstLine(shownDescription(module)),
    ...(hasTags && { Tags: module.tags.join(", ") }),
    ...extraOf(module.id),
  }));
  show([rows.length > 0 ? rows : "No modules found."], session);
}

export const list: BuiltIn = async (_words, session) => {
  const { options, program, io } = session;
  const format = formatOf(session, DOCUMENT_FORMAT);
  const runtime = await session.runtime();
  const modules = (await listModules(runtime, session)).filter(createFilter(runtime, session));
  const order = options.text("sort") ?? "id";
  const figuresOf = order === "id" ? undefined : await sortByHistory(modules, order, runtime, session);
  if (options.has("reverse")) modules.reverse();
  const showsStatus = (options.text("status") ?? "enabled") !== "enabled";
  const extraOf = (id: string) => ({
    ...(showsStatus && { enabled: !runtime.config.overrides.disabled.includes(id) }),
    ...figuresOf?.(id),
  });

  if (format === "markdown" || format === "skill") {
    const { listMarkdown, toSkill } = await import("../../output/markdown.js");
    const text = listMarkdown(modules, program.name);
    return io.stdout.write(
      format === "skill"
        ? toSkill(program.name, `Run ${countOf(modules.length, "module")} with ${program.name}`, text)
        : text,
    );
  }
  if (showsOwnView(session))
    return showTable(
      modules,
      extraOf,
      order === "id" && !options.has("flat") && session.screen.columns >= 80,
      session,
    );
  return printResult(
    modules.map((module) =>
      showsStatus || figuresOf ? { ...summaryToJson(module), ...extraOf(module.id) } : summaryToJson(module),
    ),
    session,
  );
};
