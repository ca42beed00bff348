// No transport in a browser has a byte buffer.
export const writeInfo = (): boolean => false;
export const writeCall = (): boolean => false;
