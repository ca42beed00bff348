/** Guards what the browser build leaves out: Node's own concerns, and what its size has no room for. */
export const IN_NODE: boolean = true;
