export const tasks = async () => {};
