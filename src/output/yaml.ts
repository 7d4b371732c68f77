import yaml from "js-yaml";

const bigInteger = new yaml.Type("tag:yaml.org,2002:bigint", {
  kind: "scalar",
  // Text of digits is quoted by the integer type, or by this one when a double cannot hold it.
  resolve: (text) => /^[-+]?\d+$/.test(text),
  predicate: (value) => typeof value === "bigint",
  represent: String,
});

const schema = yaml.DEFAULT_SCHEMA.extend({ implicit: [bigInteger] });

/** Text that a YAML 1.1 or 1.2 reader would take for something else is quoted. */
export const renderYaml = (value: unknown): string =>
  yaml.dump(value, { schema, lineWidth: -1, noRefs: true, skipInvalid: true });
