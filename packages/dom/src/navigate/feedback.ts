import type { Remover } from '@tightwire/core/client'
import { after, client } from '../runtime'
import { fragmentTarget } from './scroll'

const PROGRESS_DELAY = 150

/** Shows a progress bar if the visit takes a while. Returns what ends it. */
export function startProgress(): Remover {
  const { progress = '#2299dd' } = client.settings
  const bar = document.createElement('tightwire-progress')
  const cancel = after(PROGRESS_DELAY, () => {
    if (!progress) return
    bar.style.cssText = 'position:fixed;z-index:2147483647;inset:0 0 auto;height:3px;transform-origin:0'
    bar.style.background = progress
    document.documentElement.append(bar)
    bar.animate(
      { scale: ['0.1 1', '0.95 1'] },
      { duration: 12_000, easing: 'cubic-bezier(0,.8,.2,1)', fill: 'forwards' },
    )
  })
  return () => {
    cancel()
    bar.remove()
  }
}

/** A live region is heard only if it was there before its text, so it is made ahead of the first visit. */
export function createAnnouncer(): HTMLElement {
  const announcer = document.createElement('tightwire-announcer')
  announcer.ariaLive = 'assertive'
  announcer.style.cssText = 'position:fixed;top:0;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)'
  document.documentElement.append(announcer)
  return announcer
}

/** Does for a screen reader what a page load does: says the title, and puts the focus at the start of the content. */
export function announcePage(): void {
  document.querySelector('tightwire-announcer')?.replaceChildren(document.title)
  if (document.activeElement?.closest('[wire\\:persist]')) return
  const target =
    fragmentTarget() ??
    ['[autofocus]', 'h1', 'main', 'body'].map((selector) => document.querySelector<HTMLElement>(selector)).find(Boolean)
  if (!target) return
  if (target.tabIndex < 0 && !target.hasAttribute('tabindex')) {
    target.tabIndex = -1
    target.addEventListener('blur', () => target.removeAttribute('tabindex'), { once: true })
  }
  target.focus({ preventScroll: true, focusVisible: target.autofocus } as FocusOptions)
}
