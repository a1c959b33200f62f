import { readFile } from 'node:fs/promises';
import type { RequestListener } from 'node:http';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono, type Context } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import type { HttpSettings } from '../../config/http.js';
import { didYouMean } from '../../core/suggest.js';
import { validate } from '../../core/validate.js';
import type { ServiceContext } from '../context.js';
import { createMetrics } from '../metrics.js';
import { httpStatusOf, refusalOf, type Refusal } from '../refusal.js';
import { parseRequestBody } from '../request-body.js';
import { MAX_REQUEST_BYTES, REQUESTS } from '../requests.js';
import { statusOf } from '../status.js';
import { dashboardAssets } from './assets.js';
import { EventStreams, streamQuerySchema } from './event-streams.js';
import { Guards } from './guards.js';
import { openApiDocument } from './openapi.js';
import { API_ROOT, STREAM_NAME } from './routes.js';

type App = Hono<{ Bindings: HttpBindings }>;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

function refuse(exchange: Context, error: Refusal): Response {
  if (error.code === 'unauthorised') exchange.header('www-authenticate', 'Bearer');
  if (error.code === 'busy') exchange.header('retry-after', '1');
  return exchange.json({ error }, httpStatusOf(error));
}

function queryOf({ req }: Context): object {
  const fields = Object.entries(req.queries()).map(([key, texts]): [string, unknown] => {
    const text = texts.join(',');
    return [key, key === 'types' ? text.split(',') : /^-?\d+$/.test(text) ? Number(text) : text];
  });
  return Object.fromEntries(fields);
}

/** Gives their paths. */
function addPublicRoutes(app: App, context: ServiceContext): Set<string> {
  const assets = dashboardAssets();
  for (const [route, { path, mediaType }] of assets) {
    app.get(route, async (exchange) => exchange.body(await readFile(path, 'utf8'), 200, { 'content-type': mediaType }));
  }
  const verdict = (exchange: Context, ok: boolean): Response => exchange.json({ ok }, ok ? 200 : 503);
  app.get('/healthz', (exchange) => verdict(exchange, context.isAlive()));
  app.get('/readyz', (exchange) => verdict(exchange, statusOf(context).notReady === undefined));
  let description: object | undefined;
  app.get('/openapi.json', (exchange) => exchange.json((description ??= openApiDocument())));
  return new Set([...assets.keys(), '/healthz', '/readyz', '/openapi.json']);
}

function addApiRoutes(app: App, context: ServiceContext, seesDraws: boolean): void {
  for (const [name, kind] of Object.entries(REQUESTS)) {
    app.on(kind.method, `${API_ROOT}/${name}`, async (exchange) => {
      const body = kind.method === 'POST' && Buffer.from(await exchange.req.arrayBuffer());
      return exchange.json(await kind.perform(body ? parseRequestBody(body) : queryOf(exchange), context, seesDraws));
    });
    app.all(`${API_ROOT}/${name}`, (exchange) => {
      exchange.header('allow', kind.method);
      return refuse(exchange, { code: 'wrong-method', message: `${name} takes ${kind.method}` });
    });
  }
  const streams = new EventStreams(context.journal);
  app.get(`${API_ROOT}/${STREAM_NAME}`, (exchange) => {
    const { types } = validate(streamQuerySchema, queryOf(exchange), 'request');
    if (streams.isFull) return refuse(exchange, { code: 'busy', message: 'too many clients follow the events' });
    if (exchange.req.method === 'HEAD') return exchange.body(null);
    streams.follow(exchange.env.outgoing, types, seesDraws);
    return RESPONSE_ALREADY_SENT;
  });
  const metrics = createMetrics(context);
  app.get('/metrics', async (exchange) =>
    exchange.body(await metrics.metrics(), 200, { 'content-type': metrics.contentType }),
  );
}

export function createListener(context: ServiceContext, settings: HttpSettings, token?: string): RequestListener {
  const app: App = new Hono();
  const guards = new Guards(settings, token);
  app.use(async (exchange, next) => {
    const { incoming, outgoing } = exchange.env;
    for (const [name, value] of Object.entries(HEADERS)) outgoing.setHeader(name, value);
    const refusal = guards.refusalOf({
      header: (name) => exchange.req.header(name),
      address: incoming.socket.remoteAddress ?? '',
      isPublic: publicPaths.has(exchange.req.path),
    });
    return refusal ? refuse(exchange, refusal) : next();
  });
  const tooLarge: Refusal = { code: 'too-large', message: `a request may have at most ${MAX_REQUEST_BYTES} bytes` };
  app.post('*', bodyLimit({ maxSize: MAX_REQUEST_BYTES, onError: (exchange) => refuse(exchange, tooLarge) }));
  const publicPaths = addPublicRoutes(app, context);
  // With a token set, the guards let no client this far without it.
  addApiRoutes(app, context, token !== undefined);

  app.notFound((exchange) => {
    const known = app.routes.map(({ path }) => path);
    const hint = didYouMean(exchange.req.path, known) || ' /openapi.json lists them';
    return refuse(exchange, { code: 'not-found', message: `there is no such route.${hint}` });
  });
  app.onError((error, exchange) => {
    const hasLeft = exchange.env.incoming.readableAborted;
    return refuse(exchange, hasLeft ? { code: 'timeout', message: error.message } : refusalOf(error, context.logger));
  });
  const listener = getRequestListener(app.fetch);
  return (request, response) => void listener(request, response);
}
