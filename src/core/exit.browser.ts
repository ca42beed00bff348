// A page gives no notice of its end in which anything could be sent.
export const processState = {};
export function watchExit(): void {}
export function markUnfinished(): void {}
export function markFinished(): void {}
export function deliverAtExit(): void {}

export function fanOut(count: number, give: (index: number) => void): void {
  for (let index = 0; index < count; index++) give(index);
}
