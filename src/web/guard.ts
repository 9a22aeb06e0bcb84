// The dashboard controls a fridge from a browser that also visits other sites.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';

/** Any port will do, since an SSH tunnel may use another. */
const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d{1,5})?$/i;

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Refuses a foreign Host, which is how DNS rebinding arrives, a foreign Origin, and any change without the token. */
export function guard(token: string): MiddlewareHandler {
  const expected = digest(`Bearer ${token}`);
  return async (context, next) => {
    for (const [name, value] of Object.entries(HEADERS)) context.header(name, value);
    const { host = '', origin, authorization = '' } = context.req.header();
    if (!LOOPBACK_HOST.test(host)) throw new HTTPException(403, { message: 'the Host header must name this machine' });
    if (origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`) {
      throw new HTTPException(403, { message: 'requests from other sites are refused' });
    }
    if (!['GET', 'HEAD'].includes(context.req.method) && !timingSafeEqual(digest(authorization), expected)) {
      context.header('WWW-Authenticate', 'Bearer');
      throw new HTTPException(401, { message: 'changes need the token: open the address that "tuneup ui" printed' });
    }
    await next();
  };
}
