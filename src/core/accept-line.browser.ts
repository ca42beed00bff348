// No transport in a browser takes bytes.
export function acceptLine(): void {}
