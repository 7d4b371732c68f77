export const worker = async () => {};
