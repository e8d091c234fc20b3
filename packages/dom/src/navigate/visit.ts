import { isScriptUrl, type Remover, TightwireError } from '@tightwire/core/client'
import { page as status } from '../failures'
import { followUrl } from '../location'
import { announce } from '../runtime'
import { markCurrent } from './current'
import { currentPage, hasNewAssets, type Page, parsePage, prepareHead, runBodyScripts, swap } from './document'
import { announcePage, startProgress } from './feedback'
import { dropPrefetched, takePage } from './fetch'
import { fragmentTarget, holdPersistedScroll, restoreScroll, saveScroll } from './scroll'
import { mayLeave } from './unsaved'
import { writesEnded } from './writes'

export interface VisitOptions {
  replace?: boolean
  preserveScroll?: boolean
  /** A commit's redirect asked for this visit. There is nothing unsaved to ask about, and the page that it leaves is stale. */
  redirected?: boolean
}

const CACHED_PAGES = 10

/** The pages that were left, with their live DOM, by the id in their history entries. */
const cache = new Map<string, Page & { search: string }>()
/** The page on the screen. Entries that its `url` fields and its fragments add share its id. */
const shown = { id: '', path: '', url: '' }
let latest = 0
/** Whose the persisted elements are: the user of the last page that had components. */
let owner: Page['user'] = null
let endProgress: Remover | undefined
/** The browser is taking over a visit that the user has agreed to. */
export let leaving = false
/** The browser has gone back or forward, and the page on the screen is not yet that of its URL. */
export let returning = false

const newId = (): string => Math.random().toString(36).slice(2)
const stateFor = (id: string): object => ({ ...history.state, tightwire: id })

/** Notes where the page is, and makes sure that its history entry names it. */
export function mark(id: string = history.state?.tightwire ?? newId()): void {
  returning = false
  Object.assign(shown, { id, path: location.pathname, url: location.href })
  if (history.state?.tightwire !== id) history.replaceState(stateFor(id), '')
}

export function dropPages(): void {
  cache.clear()
  dropPrefetched()
}

/** Restores the scroll position of a page that the browser loaded anew, for an entry whose restoration we had taken over. */
export function resume(): void {
  if (history.scrollRestoration === 'manual') restoreScroll(shown.id)
  history.scrollRestoration = 'auto'
}

async function go(target: URL, options: VisitOptions, returningTo?: string): Promise<void> {
  const ticket = ++latest
  endProgress?.()
  const stopProgress = startProgress()
  endProgress = stopProgress
  try {
    await writesEnded()
    if (ticket !== latest) return
    const cached = cache.get(returningTo ?? '')
    const { url, html, policy = '' } = cached ? { url: target, html: '' } : await takePage(target)
    if (ticket !== latest) return
    const page = cached ?? (html === undefined ? undefined : parsePage(html, policy))
    if (!page || hasNewAssets(page)) {
      leaving = true
      setTimeout(() => {
        leaving = false
      })
      if (returningTo && url.href === location.href) location.reload()
      else if (!isScriptUrl(url.href)) location[options.replace || returningTo ? 'replace' : 'assign'](url)
      return
    }
    const head = await prepareHead(page)
    if (ticket !== latest) return

    const onSwap: (() => void)[] = []
    announce(document, 'tightwire:navigating', { onSwap: (run: () => void) => onSwap.push(run) })
    const old = currentPage()
    const id = returningTo ?? newId()
    const isReplacing = options.replace || url.href === location.href
    if (!returningTo) saveScroll(shown.id)
    cache.delete(id)
    // A commit that redirects does not render, so the page that it leaves is stale.
    if ((returningTo || !isReplacing) && !options.redirected)
      cache.set(shown.id, { ...old, search: new URL(shown.url).search })
    if (old.user !== page.user) dropPages()
    if (cache.size > CACHED_PAGES) cache.delete([...cache.keys()][0] as string)
    // The browser would restore the entry that we leave before its page is back.
    if (!returningTo && !isReplacing) history.scrollRestoration = 'manual'
    history[returningTo || isReplacing ? 'replaceState' : 'pushState'](
      returningTo ? stateFor(id) : { tightwire: id },
      '',
      url,
    )
    mark(id)

    const scripts = page.shown ? [] : [...page.body.querySelectorAll('script')]
    const [{ scrollX, scrollY }, restorePersisted] = [window, holdPersistedScroll()]
    status.expired = false
    if (old.user !== null) owner = old.user
    swap(page, head, owner === page.user || owner === null || page.user === null)
    for (const run of onSwap) run()
    markCurrent()
    if (!returningTo || !restoreScroll(id)) {
      scrollTo(
        options.preserveScroll
          ? { left: scrollX, top: scrollY, behavior: 'instant' }
          : { left: 0, top: 0, behavior: 'instant' },
      )
      if (!options.preserveScroll) fragmentTarget()?.scrollIntoView()
    }
    restorePersisted()
    history.scrollRestoration = 'auto'
    if (cached && cached.search !== location.search) followUrl()
    announcePage()
    await runBodyScripts(scripts)
    announce(document, 'tightwire:navigated')
  } finally {
    stopProgress()
  }
}

export async function visit(address: string, options: VisitOptions = {}): Promise<void> {
  if (isScriptUrl(address)) throw new TightwireError('forbidden', 'Tightwire does not navigate to a script URL.')
  const url = new URL(address, location.href)
  if (url.hash && url.href.split('#')[0] === location.href.split('#')[0]) return location.assign(url)
  if (
    !announce(document, 'tightwire:navigate', { url, history: false, cached: false }) ||
    !(options.redirected || mayLeave())
  )
    return
  shown.url = location.href
  return go(url, options)
}

/** Handles back and forward, and says whether they led to another page. */
export function onPop(): boolean {
  const id: string | undefined = history.state?.tightwire
  if (id ? id === shown.id : location.pathname === shown.path) {
    latest++
    endProgress?.()
    mark(shown.id)
    return false
  }
  const url = new URL(location.href)
  if (announce(document, 'tightwire:navigate', { url, history: true, cached: cache.has(id ?? '') }) && mayLeave()) {
    saveScroll(shown.id)
    returning = true
    go(url, {}, id ?? newId())
    // The browser has moved already, so staying means adding this page again.
  } else history.pushState({ tightwire: shown.id }, '', shown.url)
  return true
}
