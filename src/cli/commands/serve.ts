export const serve = async () => {};
