import fc from "fast-check";

/** Seeded, so that a run repeats. FUZZ_SEED and FUZZ_SCALE search further. */
export const check = (property, numRuns = 300) =>
  fc.assert(property, {
    seed: Number(process.env.FUZZ_SEED ?? 1),
    numRuns: numRuns * Number(process.env.FUZZ_SCALE ?? 1),
  });

/** Text made of these pieces, which reaches more of a parser than random characters do. */
export const textOf = (pieces, maxLength = 12) => fc.string({ unit: fc.constantFrom(...pieces), maxLength });

export const anyText = fc.oneof(
  fc.string({ unit: "grapheme", maxLength: 8 }),
  fc.constantFrom(
    "",
    "007",
    "1e3",
    "-x",
    "--yes",
    "null",
    "true",
    "[1]",
    "{}",
    "a,b",
    " a ",
    "@a",
    "=1",
    '"q"',
    "a\nb",
  ),
);
