// Signals as cancellation. A handler alone would not do: it never runs while a module is in a busy loop.
import vm from "node:vm";
import type { CancelToken } from "../core/cancel.js";
import { codeOf, createError, type ModuleError } from "../core/errors.js";
import { isThenable } from "../core/values.js";
import { interrupted } from "../guards/terminal.js";

const HOOK = "apcore-cli.hook";
const PATIENCE_MS = 1000;

/**
 * Runs in a thread of its own, where Ctrl-C can break a wait. If the main thread does not answer, the
 * inspector makes it say its last words between two instructions, and the process dies by the signal.
 */
const WATCHDOG = `
  const { parentPort, workerData: answers } = require("node:worker_threads");
  globalThis.idle = new Int32Array(new SharedArrayBuffer(4));
  try {
    require("node:vm").runInThisContext("Atomics.wait(idle, 0, 0)", { breakOnSigint: true });
  } catch {}
  parentPort.postMessage("SIGINT");
  if (Atomics.wait(answers, 0, 0, ${PATIENCE_MS}) === "timed-out") {
    try {
      const session = new (require("node:inspector").Session)();
      session.connectToMainThread();
      session.post("Runtime.evaluate", { expression: 'process[Symbol.for("${HOOK}")]()' });
      Atomics.wait(answers, 0, 0, ${PATIENCE_MS});
    } finally {
      process.kill(process.pid, "SIGINT");
    }
  }`;

const setHook = (hook: () => unknown) => Reflect.set(process, Symbol.for(HOOK), hook);

export class Signals {
  #removers: (() => void)[] = [];
  #isWatched = false;
  #receivedAt: number | undefined;

  constructor(
    private readonly token: CancelToken,
    /** Called when the run cannot be waited for: at a second signal, or in a busy loop. */
    private readonly giveUp: (reason: ModuleError, isStuck: boolean) => void,
  ) {}

  trap(): CancelToken {
    if (this.#removers.length > 0) return this.token;
    const terminated = () => createError("TERMINATED", "Terminated.");
    for (const [signal, createReason] of [
      ["SIGINT", interrupted],
      ["SIGTERM", terminated],
      ["SIGHUP", terminated],
    ] as const) {
      const handle = () => this.#receive(createReason());
      process.on(signal, handle);
      this.#removers.push(() => process.off(signal, handle));
    }
    return this.token;
  }

  release(): void {
    for (const remove of this.#removers.splice(0)) remove();
  }

  /** A wrapper such as npx passes on the signal that the terminal has already delivered. */
  #receive(reason: ModuleError): void {
    this.#receivedAt ??= Date.now();
    if (Date.now() - this.#receivedAt > PATIENCE_MS / 2) this.giveUp(reason, false);
    this.token.cancel(reason);
  }

  /** Costs a third of Node's start-up time, so it starts only once a module's code is waiting for something. */
  watch(): void {
    if (this.#isWatched) return;
    this.#isWatched = true;
    this.trap();
    const answers = new Int32Array(new SharedArrayBuffer(4));
    const answer = () => Atomics.store(answers, 0, 1) && Atomics.notify(answers, 0);
    setHook(() => {
      this.giveUp(interrupted(), true);
      answer();
    });
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    const watchdog = new Worker(WATCHDOG, {
      eval: true,
      workerData: answers,
      stdout: true,
      stderr: true,
      execArgv: [],
      env: {},
    });
    watchdog.on("message", () => {
      answer();
      this.#receive(interrupted());
    });
    watchdog.on("error", () => {}).unref();
  }

  /** Runs the part of a module that comes before its first wait, where V8 itself can stop it. */
  enter<T>(start: () => T): T {
    if (this.#isWatched) return start();
    this.release();
    setHook(start);
    try {
      const result = vm.runInThisContext(`process[Symbol.for("${HOOK}")]()`, {
        breakOnSigint: true,
        displayErrors: false,
      });
      if (isThenable(result)) this.#watchIfPending(result);
      return result;
    } catch (error) {
      if (codeOf(error) !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
      this.#receive(interrupted());
      throw this.token.reason;
    }
  }

  #watchIfPending(result: Promise<unknown>): void {
    let isPending = true;
    const settle = () => {
      isPending = false;
    };
    result.then(settle, settle);
    process.nextTick(() => isPending && this.watch());
  }
}
