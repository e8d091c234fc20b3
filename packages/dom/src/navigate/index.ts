import type { Remover, Success } from '@tightwire/core/client'
import { isModifiedClick } from '../directives/on'
import { findAttribute } from '../elements'
import { after, hooks, listen } from '../runtime'
import { markCurrent } from './current'
import { noteScripts } from './document'
import { createAnnouncer } from './feedback'
import { prefetch } from './fetch'
import { findUnsaved } from './unsaved'
import { dropPages, leaving, mark, onPop, resume, returning, visit } from './visit'
import { trackWrites, writes } from './writes'

export { visit }

const HOVER_DELAY = 60

/** The `wire:navigate` link that an event is on, unless it is one for the browser. */
function linkOf(event: MouseEvent): [link: HTMLAnchorElement, attribute: string] | [] {
  const link = event.composedPath().find((node) => node instanceof HTMLAnchorElement && node.href) as
    | HTMLAnchorElement
    | undefined
  const attribute = link && findAttribute(link, 'navigate')
  if (!attribute || isModifiedClick(event) || link.hasAttribute('download') || !/^(_self)?$/.test(link.target))
    return []
  const isFragment = link.href.includes('#') && link.href.split('#')[0] === location.href.split('#')[0]
  return link.origin === location.origin && !isFragment ? [link, attribute] : []
}

export function install(): Remover[] {
  const announcer = createAnnouncer()
  let cancelHover: Remover | undefined
  let marking = false
  const fetchAhead = (link: HTMLAnchorElement): unknown => writes.size || prefetch(new URL(link.href))
  mark()
  resume()
  noteScripts()
  markCurrent()
  return [
    listen<MouseEvent>(window, 'click', (event) => {
      const [link, attribute] = linkOf(event)
      if (!link || event.defaultPrevented) return
      event.preventDefault()
      visit(link.href, { preserveScroll: attribute?.includes('.preserve-scroll') })
    }),
    listen<MouseEvent>(document, 'mousedown', (event) => {
      const [link] = linkOf(event)
      if (link) fetchAhead(link)
    }),
    listen<MouseEvent>(document, 'mouseover', (event) => {
      const [link, attribute] = linkOf(event)
      cancelHover?.()
      if (link && attribute?.includes('.hover')) cancelHover = after(HOVER_DELAY, () => fetchAhead(link))
    }),
    listen(window, 'beforeunload', (event) => !leaving && findUnsaved() && event.preventDefault()),
    hooks.on('history.pop', onPop),
    trackWrites(dropPages),
    hooks.on('failure', ({ error }) => error.status === 419 && dropPages()),
    hooks.on('payload.intercept', ({ replies = [] }) => {
      // The URL is another page's by now.
      for (const { effects } of returning ? (replies as Partial<Success>[]) : []) delete effects?.query
    }),
    hooks.on('effect', ({ effects }) => effects.query && mark()),
    hooks.on('directive.global.init', ({ directive: { name } }) => {
      if (marking || !/^(navigate|current)$/.test(name)) return
      marking = true
      queueMicrotask(() => {
        marking = false
        markCurrent()
      })
    }),
    hooks.on('morphed', markCurrent),
    () => {
      cancelHover?.()
      announcer.remove()
      dropPages()
    },
  ]
}
