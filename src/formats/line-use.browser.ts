// Recognizing the built-in formats would pull all of them into a page's bundle. Making an unused line costs less.
export const replacesLine = (): boolean => false;
