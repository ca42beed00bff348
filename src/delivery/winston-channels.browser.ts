// A browser has no Node streams, so every transport there is a plain object.
export const winstonChannel = (): undefined => undefined;
export const endStream = (): undefined => undefined;
