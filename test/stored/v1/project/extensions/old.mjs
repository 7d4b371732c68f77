export default { description: "Old", execute() {} };
