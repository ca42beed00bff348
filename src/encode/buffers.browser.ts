/** A browser has no Buffer. */
export const largeBufferJson = (): undefined => undefined;
