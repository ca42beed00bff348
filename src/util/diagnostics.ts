type Print = (template: string, ...values: unknown[]) => void;

let createPrinter: ((namespace: string) => Print) | undefined;

/** Connects millrace's own diagnostics to `millrace/debug`, which the lower layers may not import. */
export function printDiagnosticsWith(create: (namespace: string) => Print): void {
  createPrinter = create;
}

/** Notes a rare event, such as a rotation or a retry, under the debug namespace `millrace:<topic>`. */
export function diagnose(topic: string, template: string, ...values: unknown[]): void {
  createPrinter?.(`millrace:${topic}`)(template, ...values);
}
