export default { description: "Double", execute: ({ n }) => ({ n: n * 2 }) };
