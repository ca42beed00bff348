// Knowing the formats would pull all of them into a page's bundle, which costs more than an unread line does.
export const replacesLine = (): boolean => false;
