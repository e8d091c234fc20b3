import { TightwireError } from '../protocol/error'
import type { Route } from '../protocol/snapshot'
import type { Standard } from '../protocol/standard'
import { type Dict, own } from '../protocol/values'
import type { Context, Visit } from './environment'
import { checkRedirect } from './features/redirect'
import type { Server } from './server'
import { expired } from './state'

/**
 * A check on a page, which also guards every later request of its components. It refuses with 403 by returning a
 * falsy value other than `undefined`, or by `redirect` or `abort`.
 *
 * @example
 * const signedIn: Middleware = ({ context, redirect }) => context.user ?? redirect('/login')
 */
export type Middleware = (scope: {
  context: Context
  request: Standard<'Request'>
  /** The parameters of the page's route, as they were when it was served. */
  params: Readonly<Dict<string>>
  redirect(url: string): never
}) => unknown

/** The middleware that has run for each request, so that its components share one run. */
const verdicts = new WeakMap<Visit, Map<string, Promise<void>>>()

function redirect(url: string): never {
  throw new TightwireError('redirect', 'The request was redirected.', { status: 401, redirect: checkRedirect(url) })
}

async function run(server: Server, visit: Visit, { middleware, params }: Route, component?: string): Promise<void> {
  for (const name of middleware) {
    const check = own<Middleware>(server.options.middleware, name)
    if (!check && component) throw expired(component, `the middleware "${name}" has gone`)
    if (!check)
      throw new TightwireError('invalid_config', `There is no middleware "${name}" in createApp({ middleware }).`)
    const verdict = await check({
      context: visit.context,
      get request() {
        return visit.request
      },
      params,
      redirect,
    })
    if (!verdict && verdict !== undefined)
      throw new TightwireError('forbidden', `The middleware "${name}" refused the request.`, { status: 403 })
  }
}

/** Runs a route's middleware in order. `component` is given when the route comes from a snapshot. */
export function runMiddleware(server: Server, visit: Visit, route: Route, component?: string): Promise<void> {
  const known = verdicts.get(visit) ?? new Map<string, Promise<void>>()
  const key = JSON.stringify(route)
  const verdict = known.get(key) ?? run(server, visit, route, component)
  verdicts.set(visit, known.set(key, verdict))
  return verdict
}
