// A page gives no notice of its end in which anything could be sent.
export const processState = {};
export function watchExit(): void {}
export function markUnfinished(): void {}
export function markFinished(): void {}
