import type { BuiltInName } from "./built-in-names.js";
import type { Session } from "./session.js";

/** `words` are the arguments, a subcommand's name first. For a command that takes a module's flags, they are all its words. */
export type BuiltIn = (words: string[], session: Session) => Promise<void>;

const system = (name: "health" | "usage" | "enable" | "disable" | "reload") => async () =>
  (await import("./commands/system.js"))[name];

/** Each is loaded when it runs. Their descriptions are in `specs/`. */
export const BUILT_INS: Record<BuiltInName, () => Promise<BuiltIn>> = {
  list: async () => (await import("./commands/list.js")).list,
  describe: async () => (await import("./commands/describe.js")).describe,
  exec: async () => (await import("./commands/exec.js")).exec,
  validate: async () => (await import("./commands/exec.js")).validate,
  batch: async () => (await import("./commands/batch.js")).batch,
  init: async () => (await import("./commands/init.js")).init,
  import: async () => (await import("./commands/import.js")).importModules,
  doctor: async () => (await import("./commands/doctor.js")).doctor,
  completion: async () => (await import("./commands/completion.js")).completion,
  man: async () => (await import("./commands/man.js")).man,
  serve: async () => (await import("./commands/serve.js")).serve,
  export: async () => (await import("./commands/export.js")).exportTools,
  worker: async () => (await import("./commands/worker.js")).worker,
  tasks: async () => (await import("./commands/tasks.js")).tasks,
  health: system("health"),
  usage: system("usage"),
  enable: system("enable"),
  disable: system("disable"),
  reload: system("reload"),
  config: async () => (await import("./commands/config.js")).config,
  audit: async () => (await import("./commands/audit.js")).audit,
  "describe-pipeline": async () => (await import("./commands/describe-pipeline.js")).describePipeline,
};
