export async function cup(): Promise<void> {}
