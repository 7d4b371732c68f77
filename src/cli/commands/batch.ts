export const batch = async () => {};
