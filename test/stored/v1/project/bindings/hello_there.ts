export function run({ name }: { name?: string }) {
  return name === undefined ? { status: "ok" } : { status: "ok", name };
}
