// Runs compiled units. Node's own ES module loader would add a fifth to the start-up time.

import path from "node:path";
import { pathToFileURL } from "node:url";
import vm from "node:vm";
import { loadError } from "../core/errors.js";
import { type Awaitable, type Fields, getOwn, isThenable, remember } from "../core/values.js";
import { requireAt } from "../package.js";
import { importNative, namespaceOf, requireNative } from "./native.js";
import { loadProvided } from "./provided.js";
import type { Link, Program, Unit } from "./units.js";

interface Instance {
  module: { exports: unknown };
  /** Pending while it waits for an import or a top-level await. */
  done?: Promise<void>;
  failure?: { error: unknown };
  waitsFor?: Instance;
}

type Body = Generator<string, void, Fields>;

const after = <T, Result>(value: Awaitable<T>, use: (value: T) => Result): Awaitable<Result> =>
  isThenable(value) ? value.then(use) : use(value);

function isWaitingFor(instance: Instance | undefined, other: Instance | undefined): boolean {
  return instance !== undefined && (instance === other || isWaitingFor(instance.waitsFor, other));
}

/** Each file runs once, so modules share the state of a helper that they both import. */
export class Evaluator {
  readonly #units = new Map<string, Unit>();
  readonly #instances = new Map<string, Instance>();
  readonly #provided = new Map<string, object>();

  constructor(private readonly prepareDynamic: (specifier: string, from: string) => Promise<Program>) {}

  import({ entry, units }: Program, from: string): Awaitable<Fields> {
    for (const unit of units) this.#units.set(unit.file, unit);
    return this.#import(entry, from);
  }

  #import(link: Link, from: string, importer?: Instance): Awaitable<Fields> {
    if (link.kind === "native") return importNative(link.specifier, from);
    // Boxed, so that an exported `then` is not taken for a promise's.
    return after(this.#exportsOf(link, importer), ([exports]) => namespaceOf(exports));
  }

  #require(specifier: string, unit: Unit, importer: Instance): unknown {
    const link = getOwn(unit.links, specifier) as Link | undefined;
    if (!link || link.kind === "native" || link.kind === "missing")
      return requireNative(specifier, unit.file);
    const exports = this.#exportsOf(link, importer);
    if (!isThenable(exports)) return exports[0];
    exports.catch(() => {});
    throw new Error(`'${specifier}' loads asynchronously, so it needs import rather than require`);
  }

  #exportsOf(link: Exclude<Link, { kind: "native" }>, importer?: Instance): Awaitable<[unknown]> {
    if (link.kind === "missing") throw new Error(link.problem);
    if (link.kind === "provided") return [remember(this.#provided, link.name, () => loadProvided(link.name))];
    const instance = this.#instances.get(link.file) ?? this.#start(this.#units.get(link.file) as Unit);
    const read = (): [unknown] => {
      if (instance.failure) throw instance.failure.error;
      return [link.member ? (instance.module.exports as Fields)[link.member] : instance.module.exports];
    };
    // In a cycle the importer goes on with exports that fill in later, as with ES modules.
    if (!instance.done || isWaitingFor(instance, importer)) return read();
    if (importer) importer.waitsFor = instance;
    return instance.done.then(read);
  }

  #start(unit: Unit): Instance {
    const instance: Instance = { module: { exports: {} } };
    const fail = (error: unknown) => {
      instance.failure = { error };
    };
    this.#instances.set(unit.file, instance);
    try {
      const running = this.#drive(this.#createBody(unit, instance), unit, instance);
      const finishing = unit.compiled?.isAsync
        ? Promise.resolve(running).then(() => this.#unwrap(instance))
        : running;
      instance.done = finishing
        ?.catch(fail)
        .finally(() => Object.assign(instance, { done: undefined, waitsFor: undefined }));
    } catch (error) {
      fail(error);
    }
    return instance;
  }

  async #unwrap({ module }: Instance): Promise<void> {
    module.exports = Object.defineProperty(await (module.exports as Fields).loaded, "__esModule", {
      value: true,
    });
  }

  /** Feeds the body its imports one by one, and becomes a promise only if one of them is. */
  #drive(
    body: Body,
    unit: Unit,
    instance: Instance,
    first: IteratorResult<string> = body.next(),
  ): Promise<void> | undefined {
    for (let step = first; !step.done; ) {
      const link = unit.links[step.value] as Link;
      if (link.kind === "missing") throw loadError(`${link.problem}, imported by ${unit.file}`);
      const namespace = this.#import(link, unit.file, instance);
      if (namespace instanceof Promise)
        return namespace.then((value) => this.#drive(body, unit, instance, body.next(value)));
      step = body.next(namespace);
    }
    return undefined;
  }

  #createBody(unit: Unit, instance: Instance): Body {
    const { file, compiled, problem } = unit;
    if (!compiled || problem) throw loadError(problem ?? `${file} was not compiled`);
    const folder = path.dirname(file);
    const scope = {
      module: instance.module,
      exports: instance.module.exports,
      require: Object.assign((specifier: string) => this.#require(specifier, unit, instance), {
        resolve: (specifier: string) => requireAt(file).resolve(specifier),
      }),
      __filename: file,
      __dirname: folder,
      __load: async (specifier: unknown) =>
        this.import(await this.prepareDynamic(String(specifier), file), file),
      __meta: {
        filename: file,
        dirname: folder,
        main: false,
        get url() {
          return pathToFileURL(file).href;
        },
        resolve: (specifier: string) =>
          specifier.startsWith(".")
            ? new URL(specifier, pathToFileURL(file)).href
            : pathToFileURL(requireAt(file).resolve(specifier)).href,
      },
    };
    const create = vm.compileFunction(`return function* () {${compiled.code}\n};`, Object.keys(scope), {
      filename: file,
    });
    return create(...Object.values(scope)).call(scope.exports);
  }
}
