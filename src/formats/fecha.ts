/** Gives fecha's `format`. The package is loaded at first use, since most programs never need it. */
export const loadFecha = (): ((date: Date, pattern: string) => string) => require('fecha').format;
