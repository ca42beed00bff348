export const emptyRecord = (): Record<string | symbol, unknown> => ({});
