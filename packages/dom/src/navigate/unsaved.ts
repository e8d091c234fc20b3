import { evaluate } from '../directives/evaluate'
import { componentOf } from '../elements'
import { guarded } from '../runtime'

/** The first `wire:unsaved` element whose condition holds. */
export const findUnsaved = (): Element | undefined =>
  [...document.querySelectorAll('[wire\\:unsaved]')].find((el) => {
    const component = componentOf(el)
    return component && guarded(el, () => evaluate(el, component, el.getAttribute('wire:unsaved') || '$dirty()'))
  })

/** Asks the user, if there is anything to lose. */
export function mayLeave(): boolean {
  const el = findUnsaved()
  return !el || confirm(el.getAttribute('wire:unsaved:message') ?? 'Leave this page? Your changes are not saved.')
}
