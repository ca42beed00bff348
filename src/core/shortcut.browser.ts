// No transport in a browser takes bytes, so there is no shortcut to them.
export const planShortcut = (): undefined => undefined;
export const writeCall = (): boolean => false;
