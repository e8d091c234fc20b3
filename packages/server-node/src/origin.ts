import { TightwireError } from '@tightwire/core'
import { COMMIT_HEADER } from '@tightwire/core/client'
import type { HttpVisit } from './visit'

/**
 * Refuses a request that another site's page made. Such a page cannot add our header without a preflight, which we
 * never grant. The browser's own word on the origin is checked as well, in case a host grants preflights to everyone.
 */
export function checkOrigin(visit: HttpVisit, allowed: readonly string[] = []): void {
  const { incoming } = visit
  const [site, origin] = [incoming.header('sec-fetch-site'), incoming.header('origin')]
  const isOurs = site ? site === 'same-origin' : !origin || origin.slice(origin.indexOf('//') + 2) === visit.host
  if (incoming.header(COMMIT_HEADER) && (isOurs || allowed.includes(origin ?? ''))) return
  const reason = isOurs
    ? `lacks the ${COMMIT_HEADER} header`
    : 'comes from another origin, which is not in createApp({ origins })'
  throw new TightwireError('cross_site', `The request ${reason}.`, { status: 403 })
}
