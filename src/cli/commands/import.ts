export const importModules = async () => {};
