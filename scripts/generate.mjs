// Writes the files that are made from the tool itself. With --check it only says which are stale.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { rolldown } from "rolldown";
import { buildInfo, ROOT } from "./build-info.mjs";

const cli = (...words) =>
  execFileSync(process.execPath, [path.join(ROOT, "bin/apcore-cli.cjs"), ...words], {
    cwd: os.tmpdir(),
    encoding: "utf8",
  });

async function importSource(file) {
  const bundle = await rolldown({
    cwd: ROOT,
    platform: "node",
    input: file,
    resolve: { extensionAlias: { ".js": [".ts", ".js"] } },
    transform: { define: { BUILD: JSON.stringify(buildInfo()) } },
  });
  const { output } = await bundle.generate({ format: "esm" });
  return import(`data:text/javascript,${encodeURIComponent(output[0].code)}`);
}

async function settingsPage(file) {
  const { SETTINGS } = await importSource("src/config/keys.ts");
  const code = (value) =>
    value === undefined ? "" : `\`${typeof value === "string" ? value : JSON.stringify(value)}\``;
  const rows = Object.entries(SETTINGS).map(
    ([key, { type, default: fallback, env = [], flag, isGuard, about }]) => {
      const sources = [...(flag ? [`--${flag}`] : []), ...env].map(code).join(", ");
      return `| \`${key}\`${isGuard ? " †" : ""} | ${about} | ${type.expected} | ${code(fallback)} | ${sources} |`;
    },
  );
  const table = [
    "| Key | What it sets | Type | Default | Flag, environment |",
    "| --- | --- | --- | --- | --- |",
    ...rows,
  ].join("\n");
  const [prose] = fs.readFileSync(path.join(ROOT, file), "utf8").split(/^\| Key /m);
  return `${prose}${table}\n`;
}

const { BUILT_IN_SPECS } = await importSource("src/cli/specs/index.ts");
const SCRIPT_NAMES = {
  bash: "apcore-cli.bash",
  zsh: "_apcore-cli",
  fish: "apcore-cli.fish",
  elvish: "apcore-cli.elv",
  powershell: "apcore-cli.ps1",
};

const files = new Map([
  ["man/apcore-cli.1", cli("man")],
  ...BUILT_IN_SPECS.map(({ name }) => [`man/apcore-cli-${name}.1`, cli("apcli", "man", name)]),
  ...Object.entries(SCRIPT_NAMES).map(([shell, name]) => [
    `completions/${name}`,
    cli("apcli", "completion", shell),
  ]),
  ["docs/configuration.md", await settingsPage("docs/configuration.md")],
]);

const inRoot = (name) => path.join(ROOT, name);
const existing = ["man", "completions"].flatMap((folder) =>
  fs.existsSync(inRoot(folder)) ? fs.readdirSync(inRoot(folder)).map((name) => `${folder}/${name}`) : [],
);
const contentOf = (name) => (fs.existsSync(inRoot(name)) ? fs.readFileSync(inRoot(name), "utf8") : undefined);
const stale = [...new Set([...files.keys(), ...existing])].filter(
  (name) => files.get(name) !== contentOf(name),
);

if (process.argv.includes("--check")) {
  for (const name of stale) console.error(`${name} is stale; run npm run generate`);
  process.exitCode = stale.length > 0 ? 1 : 0;
} else {
  for (const name of stale) {
    fs.mkdirSync(path.dirname(inRoot(name)), { recursive: true });
    if (files.has(name)) fs.writeFileSync(inRoot(name), files.get(name));
    else fs.rmSync(inRoot(name));
  }
}
