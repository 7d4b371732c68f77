export const exportTools = async () => {};
