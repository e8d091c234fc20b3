import { TightwireError } from '../protocol/error'

/**
 * Ends the request with an HTTP status. The message reaches the browser, in production too.
 *
 * @example
 * const post = (await db.posts.find(id)) ?? abort(404, 'There is no such post.')
 */
export function abort(status: number, message?: string): never {
  if (!Number.isInteger(status) || status < 400 || status > 599) {
    throw new TightwireError('invalid_config', `abort() needs a status from 400 to 599, not ${status}.`)
  }
  const code = status === 403 ? 'forbidden' : status === 404 ? 'not_found' : 'aborted'
  throw new TightwireError(code, message ?? `The request ended with status ${status}.`, { status })
}
