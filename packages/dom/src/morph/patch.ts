import type { ClientComponent, Patch } from '@tightwire/core/client'
import { type Item, toItems } from './items'
import { type Morph, parseIn } from './morph'
import { forward, update } from './render'

/** Finds the items that a patch speaks of, and says whether the page has what it expects. */
function locate(el: Node | undefined, { tag, count, items: steps }: Patch, found: Map<Node, Item[]>): boolean {
  if (!el || (tag && el.nodeName.toLowerCase() !== tag)) return false
  if (!steps) return true
  const items = toItems([...el.childNodes], true)
  found.set(el, items)
  return (
    items.length === count &&
    steps.every(
      (step) =>
        typeof step === 'string' || typeof step[1] === 'number' || locate(items[step[0]]?.nodes[0], step[1], found),
    )
  )
}

function apply(morph: Morph, el: HTMLElement, { open, items: steps }: Patch, found: Map<Node, Item[]>): void {
  if (!open && !steps) return
  const { component } = morph
  const to = open ? (parseIn(el.parentNode, open)[0] as Element) : undefined
  if (to && el === component.el) {
    to.setAttribute('wire:id', component.id)
    if (el.hasAttribute('data-wire-scope')) to.setAttribute('data-wire-scope', component.name)
    forward(to, component.link?.attrs, true)
  }
  morph.shallow(el, to, () => {
    const before = found.get(el)
    if (!before || !steps) return
    const after = steps.flatMap((step, i): Item[] => {
      // Only the last step ends with the text after the last element.
      if (typeof step === 'string')
        return toItems(parseIn(el, step), false).slice(0, i === steps.length - 1 ? undefined : -1)
      const [from, inner] = step
      if (typeof inner === 'number') return before.slice(from, from + inner)
      const item = before[from] as Item
      apply(morph, item.nodes[0] as HTMLElement, inner, found)
      return [inner.lead === undefined ? item : { lead: parseIn(el, inner.lead), nodes: item.nodes }]
    })
    morph.list(el, before, after, null)
  })
}

/** Applies a patch, which parses and compares only what changed. If the page is not as it expects, nothing is changed. */
export function renderPatch(component: ClientComponent, patch: Patch): boolean {
  const found = new Map<Node, Item[]>()
  const fits = locate(component.el, patch, found)
  if (fits) update(component, (morph) => apply(morph, component.el, patch, found))
  return fits
}
