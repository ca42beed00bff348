import type { HttpClient, Reply } from './client';
import { isPublicHeader, originOf, parseUrl, partsOf, type Target } from './target';

const MAX_REDIRECTS = 5;

/** Undefined if the answer is not to be followed. Only 307 and 308 ask for the same POST at another address. */
function redirectOf(from: Target, { status, headers: { location } }: Reply): Target | undefined {
  if ((status !== 307 && status !== 308) || !location) return undefined;
  const url = parseUrl(location, originOf(from) + from.options.path);
  const isSecure = url?.protocol === 'https:';
  if (!url || (from.isSecure && !isSecure)) return undefined;

  const { host, port, path } = partsOf(url);
  // An agent speaks one protocol.
  const address = { host, port, path, agent: isSecure === from.isSecure ? from.options.agent : undefined };
  const isSameOrigin = isSecure === from.isSecure && port === from.options.port;
  const isUpgrade = isSecure && from.options.port === 80 && port === 443;
  if (host === from.options.host && (isSameOrigin || isUpgrade)) {
    return { isSecure, options: { ...from.options, ...address } };
  }
  // Another server gets no credentials: no password, no header of the user's, and no client certificate.
  const { ca, rejectUnauthorized = true } = from.options;
  const headers = Object.fromEntries(Object.entries(from.options.headers).filter(([name]) => isPublicHeader(name)));
  return { isSecure, options: { ...address, ca, rejectUnauthorized, headers } };
}

/** Like `client.post`, but follows up to five redirects, though never from HTTPS to HTTP. */
export async function postFollowingRedirects(
  client: HttpClient,
  target: Target,
  body: Buffer,
  limit: number,
): Promise<Reply> {
  let current = target;
  for (let redirects = 0; ; redirects++) {
    const reply = await client.post(current, body, limit);
    const next = redirects < MAX_REDIRECTS && redirectOf(current, reply);
    if (!next) return reply;
    current = next;
  }
}
