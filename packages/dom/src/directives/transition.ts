import type { DirectiveContext } from './registry'

/** The number of elements in the page that have `wire:transition`. */
let count = 0

export function transition({ el, directive, cleanup }: DirectiveContext): void {
  el.style.viewTransitionName = directive.expression ? CSS.escape(directive.expression) : 'match-element'
  count++
  cleanup(() => {
    count--
    el.style.removeProperty('view-transition-name')
  })
}

/** Whether some HTML, or any that is in a patch or a list of islands, has the directive. */
const asksForOne = (markup: unknown): boolean =>
  typeof markup === 'string' ? markup.includes(' wire:transition') : Object.values(markup ?? 0).some(asksForOne)

/** Applies a change inside a view transition, if the old or the new markup asks for one and one would do no harm. */
export function withTransition(root: Element, markup: unknown, change: () => void): Promise<unknown> | undefined {
  const isWanted = asksForOne(markup) || (count > 0 && root.matches('[wire\\:transition],:has([wire\\:transition])'))
  // A transition draws above the top layer, so it would cover an open dialog.
  if (
    !isWanted ||
    !document.startViewTransition ||
    document.hidden ||
    matchMedia('(prefers-reduced-motion: reduce)').matches ||
    document.querySelector(':modal,:popover-open')
  ) {
    change()
    return
  }
  const { style } = document.documentElement
  // The rest of the page is left out, and so stays live.
  style.viewTransitionName = 'none'
  const { updateCallbackDone, ready, finished } = document.startViewTransition(change)
  const reset = (): unknown => style.removeProperty('view-transition-name')
  ready.catch(() => {})
  finished.then(reset, reset)
  return updateCallbackDone
}
