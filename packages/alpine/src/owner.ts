import { type ClientComponent, TightwireError } from '@tightwire/core/client'
import { componentOf } from '@tightwire/dom/internals'

/** The component whose markup an element is. */
export function ownerOf(el: HTMLElement): ClientComponent {
  // Alpine may meet new HTML a moment before Tightwire does.
  if (el.closest('[wire\\:snapshot]')) window.Tightwire.rescan()
  const component = componentOf(el)
  if (!component)
    throw new TightwireError('invalid_expression', '$wire and $local only work inside a Tightwire component.')
  return component
}
