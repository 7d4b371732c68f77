import fs from "node:fs";
import path from "node:path";

/** Writes the licence of every package that one of the files came from. */
export function writeNotices(files, target) {
  const folders = new Set(
    [...files].flatMap((file) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8"));
    const texts = fs.readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    return [
      `${name} ${version} (${license})`,
      ...texts.map((file) => fs.readFileSync(path.join(folder, file), "utf8").trim()),
    ].join("\n\n");
  });
  fs.writeFileSync(
    target,
    `The files in this folder include code from these packages.\n\n${notices.join(`\n\n${"-".repeat(72)}\n\n`)}\n`,
  );
}
