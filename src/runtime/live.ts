import { loadConfig } from "../config/config.js";
import { now } from "../core/cancel.js";
import type { Awaitable } from "../core/values.js";
import { areCurrent } from "../store/stamps.js";
import type { Surroundings } from "./project.js";
import { createRuntime, type Runtime } from "./runtime.js";

const SETTLING_MS = 1000;

/** What loaded modules depend on. While it stays the same they are kept, and their state with them. */
function moduleSettings({ config }: Pick<Runtime, "config">): string {
  const { values, reloadedAt } = config.overrides;
  return JSON.stringify([
    config.file && config.stamps[config.file],
    reloadedAt,
    values["auth.api_key"],
    values["auth.origins"],
  ]);
}

/** The runtime of a server or a worker, which follows changes to the config, the overrides and the ACL. */
export class LiveRuntime {
  #current: Runtime;
  #next: Promise<Runtime> | undefined;
  #retired: Runtime[] = [];
  #retiredAt = 0;

  constructor(
    first: Runtime,
    private readonly surroundings: Surroundings,
  ) {
    this.#current = first;
  }

  /** Rejects while the config is broken: the old guards may be the ones that it was meant to tighten. */
  current(): Awaitable<Runtime> {
    // A call that has just been handed the old one may not have started yet.
    const hasSettled = this.#retired.length > 0 && now() - this.#retiredAt > SETTLING_MS;
    if (hasSettled) void this.#closeRetired((runtime) => runtime.executor.isIdle);
    if (this.#next) return this.#next.then(() => this.current());
    if (areCurrent(this.#current.stamps)) return this.#current;
    this.#next = this.#rebuild().finally(() => {
      this.#next = undefined;
    });
    return this.#next;
  }

  get all(): Runtime[] {
    return [this.#current, ...this.#retired];
  }

  async #rebuild(): Promise<Runtime> {
    const { options, io, files } = this.surroundings;
    const old = this.#current;
    const config = await loadConfig(options, io.env, files);
    const reused = moduleSettings({ config }) === moduleSettings(old) ? old.project : undefined;
    this.#current = await createRuntime(config, this.surroundings, reused);
    this.#retired.push(old);
    this.#retiredAt = now();
    return this.#current;
  }

  async #closeRetired(isDone: (runtime: Runtime) => boolean): Promise<void> {
    const done = this.#retired.filter(isDone);
    this.#retired = this.#retired.filter((runtime) => !done.includes(runtime));
    for (const { audit, project } of done) {
      audit.close();
      if (!this.all.some((runtime) => runtime.project === project)) await project.close();
    }
  }

  async close(): Promise<void> {
    await this.#closeRetired(() => true);
    this.#current.audit.close();
    await this.#current.project.close();
  }
}
