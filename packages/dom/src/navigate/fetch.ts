import { type Dict, NAVIGATE_HEADER, REDIRECT_HEADER } from '@tightwire/core/client'
import { hooks } from '../runtime'

export interface Fetched {
  /** Where the redirects ended. */
  url: URL
  /** Missing when what is there is for the browser to handle: a download, JSON, another origin, or no answer. */
  html?: string
  policy?: string
}

const PREFETCH_LIFETIME = 30_000
const MAX_REDIRECTS = 10

const prefetched = new Map<string, { at: number; page: Promise<Fetched> }>()

async function fetchPage(url: URL, redirects = 0): Promise<Fetched> {
  if (url.origin !== location.origin || redirects > MAX_REDIRECTS) return { url }
  const headers: Dict<string> = { accept: 'text/html', [NAVIGATE_HEADER]: '1' }
  hooks.emit('navigate.request', { url: url.href, headers })
  try {
    const response = await fetch(url, { headers, mode: 'same-origin' })
    const next = response.headers.get(REDIRECT_HEADER)
    const final = new URL(next ?? response.url, response.url)
    final.hash ||= url.hash
    if (next) return await fetchPage(final, redirects + 1)
    if (
      response.headers.get('content-type')?.startsWith('text/html') &&
      !/^attachment/i.test(response.headers.get('content-disposition') ?? '')
    ) {
      return { url: final, html: await response.text(), policy: response.headers.get('content-security-policy') ?? '' }
    }
    await response.body?.cancel()
  } catch {
    // A redirect to another origin ends here too. The browser can follow it, or show its own error.
  }
  return { url }
}

export function prefetch(url: URL): void {
  for (const [href, { at }] of prefetched) if (Date.now() - at > PREFETCH_LIFETIME) prefetched.delete(href)
  if (!prefetched.has(url.href)) prefetched.set(url.href, { at: Date.now(), page: fetchPage(url) })
}

/** A page, from a prefetch if there is a fresh one. That is used once, because its components can live only once. */
export function takePage(url: URL): Promise<Fetched> {
  prefetch(url)
  const page = prefetched.get(url.href)?.page as Promise<Fetched>
  prefetched.delete(url.href)
  return page
}

export const dropPrefetched = (): void => prefetched.clear()
