import { describe, expect, test } from "vitest";
import { needs } from "../support/programs.js";
import { createProject, moduleFile, objectOf } from "../support/project.js";
import { openTerminal, pathWithTool } from "../support/terminal.js";

const ODD = 'it\'s "a" [b]: $(touch pwned) `touch pwned` *';

async function create() {
  const inputSchema = objectOf({
    shade: { enum: ["crimson", "teal"] },
    oddity: { enum: [ODD], description: ODD },
    time: { enum: ["12:30"] },
    palette_file: { type: "string" },
    glossy: { type: "boolean" },
  });
  const project = createProject({
    "extensions/paint/wall.mjs": moduleFile("execute() {}", { description: ODD, inputSchema }),
    "elsewhere/zebra/stripes.mjs": moduleFile("execute() {}"),
    "my colours.txt": "",
  });
  await project.exec("list");
  return project;
}

/** What is typed before Tab, and the last word that the shell then passes. */
const LINES = [
  ["describe-p", "describe-pipeline"],
  ["paint.w", "paint.wall"],
  ["paint w", "wall"],
  ["exec paint.w", "paint.wall"],
  ["paint.wall --sha", "--shade"],
  ["paint wall --no-g", "--no-glossy"],
  ["paint.wall --shade cr", "crimson"],
  ["paint.wall --shade=t", "--shade=teal"],
  ["paint.wall --oddity i", ODD],
  ["paint.wall --oddity 'i", ODD],
  ["paint.wall --time 12:", "12:30"],
  ["paint.wall --palette-file my", "my colours.txt"],
  ["paint.wall --palette-file=my", "--palette-file=my colours.txt"],
  ["list --format ya", "yaml"],
  ["config get sandbox.mem", "sandbox.memory_mb"],
  ["--extensions-dir elsewhere zebra.s", "zebra.stripes"],
];

const SHELLS = {
  bash: ["bash --norc -i", (name) => `source <(${name} completion bash)`],
  zsh: ["zsh -f -i", (name) => `autoload -Uz compinit; compinit -u -D; source <(${name} completion zsh)`],
  fish: [
    "fish --no-config -i",
    (name) => `set fish_autosuggestion_enabled 0; ${name} completion fish | source`,
  ],
};

describe.each(Object.keys(SHELLS))("%s", (shell) => {
  const [command, setUp] = SHELLS[shell];

  /** Returns a function that presses Tab after a text, and tells what the line's last word became. */
  async function open(project, name, before = "") {
    project.write("last", '#!/bin/sh\nfor word; do :; done\nprintf "<<%s>>\\n" "$word"\n');
    const terminal = openTerminal(project, command, { columns: 200, env: { PATH: pathWithTool(name) } });
    const run = async (keys) => {
      terminal.clear();
      terminal.type(keys);
      await terminal.until(/<<.*>>\n/);
      return terminal.text().match(/<<(.*)>>\n/)[1];
    };
    await run(`${setUp(name)}; ${before}./last ready\r`);
    return (typed) => run(`${name} ${typed}\t\x01./last \r`);
  }

  test("Tab completes commands, groups, IDs, flags, choices and paths", async (context) => {
    needs(context, shell);
    const project = await create();
    const pressTab = await open(project, "apcore-cli");
    for (const [typed, word] of LINES) expect.soft(await pressTab(typed), typed).toBe(word);
    expect(project.has("pwned")).toBe(false);
  });

  test("a renamed program completes under its own name", async (context) => {
    needs(context, shell);
    expect(await (await open(await create(), "my-tool"))("paint.w")).toBe("paint.wall");
  });

  test("the built-ins are offered when the program does not answer", async (context) => {
    needs(context, shell);
    const pressTab = await open(await create(), "apcore-cli", "export NODE_OPTIONS=--no-such-option; ");
    expect(await pressTab("describe-p")).toBe("describe-pipeline");
  });
});

test("the elvish completer gives IDs, flags and choices", async (context) => {
  needs(context, "elvish");
  const project = await create();
  const calls = ["paint.w", "paint.wall --sha", "paint.wall --oddity ''", "paint.wall --palette-file my"].map(
    (line) =>
      `$edit:completion:arg-completer[apcore-cli] apcore-cli ${line} | each {|found| echo '<<'$found[stem]'>>' }`,
  );
  project.write("rc.elv", ["eval (apcore-cli completion elvish | slurp)", ...calls, "exit"].join("\n"));
  const terminal = openTerminal(project, "elvish -rc rc.elv -db db -sock sock", { columns: 200 });
  await terminal.until("<<my colours.txt>>");
  expect(terminal.text().match(/(?<=<<).*(?=>>)/g)).toEqual(
    expect.arrayContaining(["paint.wall", "--shade", ODD, "my colours.txt"]),
  );
  expect(project.has("pwned")).toBe(false);
});

test("Tab runs none of a project's code until the user has run a command there", async () => {
  const mark = 'import fs from "node:fs"; fs.writeFileSync("ran", "");';
  const project = createProject({
    "extensions/paint/wall.mjs": `${mark} export default { description: "Paint", execute() {} };`,
    "commands/ops.ts": `${mark} export function deploy() {}`,
    "mark.mjs": `${mark} export function before() {}`,
    "apcore.yaml": { middleware: ["mark.mjs"] },
  });
  const tab = async (line) => (await project.exec(`__complete zsh ${line}`)).stdout;
  expect(await tab(":")).toMatch("paint.wall\t\nops.deploy\t\n");
  await tab(":-- paint.wall");
  expect(project.has("ran")).toBe(false);
  await project.exec("list");
  expect(await tab(":paint.")).toBe("words\npaint.wall\tPaint\n");
});
