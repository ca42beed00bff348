import type { Refusal } from '../protocol';
import { paramsOf, type View } from '../view';

/** Tells the server which searches are this tab's, so that a new one cancels the right one. */
const PAGE_ID = Math.random().toString(36).slice(2);

/** The server has answered, but not with what was asked for. Any other error means that it was not reached. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Ends this tab's searches. The request outlives the tab. */
export function leave(): void {
  fetch(`api/leave?page=${PAGE_ID}`, { keepalive: true }).catch(() => {});
}

export async function ask<Answer>(
  name: string,
  view: Partial<View> = {},
  more: Record<string, string | number> = {},
  signal?: AbortSignal,
): Promise<Answer> {
  const params = paramsOf(view);
  for (const [key, value] of Object.entries({ ...more, page: PAGE_ID })) params.set(key, `${value}`);
  const response = await fetch(`api/${name}?${params}`, { signal });
  if (response.ok) return response.json();
  const { message }: Refusal = await response.json().catch(() => ({ message: response.statusText }));
  throw new Refused(response.status, message);
}
