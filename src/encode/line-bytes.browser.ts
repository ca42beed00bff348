// No transport in a browser takes bytes, so nothing is ever appended.
export const scratch = { end: 0 };
export const appendLine = (): void => {};
export const textOfLine = (): string => '';
export const releaseScratch = (): void => {};
