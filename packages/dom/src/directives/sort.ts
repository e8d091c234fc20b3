import Sortable from 'sortablejs'
import { evaluate, perform } from './evaluate'
import type { DirectiveContext } from './registry'

const ITEM = '[wire\\:sort\\:item]'
const HANDLE = '[wire\\:sort\\:handle]'

/** `wire:sort="action"`: calls the action with the item, its new position and, if the list has one, the list's id. */
export function sort(context: DirectiveContext): void {
  const { el, component, directive, cleanup } = context
  const { expression, modifiers } = directive
  const config = el.getAttribute('wire:sort:config')
  const ghost = modifiers.includes('ghost')
  const dropped = ({ item, to, newDraggableIndex }: Sortable.SortableEvent): void => {
    if (to !== el) return
    const locals = {
      $item: item.getAttribute('wire:sort:item'),
      $position: newDraggableIndex,
      $group: el.getAttribute('wire:sort:group-id') ?? undefined,
    }
    const call = /^[\w$.]+$/.test(expression) ? `${expression}($item, $position, $group)` : expression
    const result = expression && perform(context, call, locals, { origin: item })
    // The server's order is the true one, and a failed call has not sent it.
    if (result instanceof Promise) result.catch(() => component.call('$refresh'))
  }
  const sortable = Sortable.create(el, {
    group: el.getAttribute('wire:sort:group') ?? undefined,
    draggable: `>${ITEM}`,
    animation: 150,
    preventOnFilter: false,
    filter(event, item) {
      const target = event.target as Element
      return !!target.closest('[wire\\:sort\\:ignore]') || (!!item?.querySelector(HANDLE) && !target.closest(HANDLE))
    },
    // Without `.ghost`, the item leaves a gap where it would land.
    onStart: ({ item }) => void (ghost || item.style.setProperty('opacity', '0')),
    onEnd({ item }) {
      item.style.removeProperty('opacity')
      if (!item.getAttribute('style')) item.removeAttribute('style')
    },
    onSort: dropped,
    ...(config ? (evaluate(el, component, config) as Sortable.Options) : {}),
  })
  cleanup(() => sortable.destroy())
}
