import { clone } from '@tightwire/core/client'
import { debounceOf, findAttribute, resolveModel } from '@tightwire/dom/internals'
import type { AlpineElement } from './alpine'
import { ownerOf } from './owner'

/** Lets `wire:model` drive an element's `x-modelable`, by standing in for the `x-model` that Alpine looks for. */
export function bindModelable(el: AlpineElement): void {
  const attribute = (): string => findAttribute(el, 'model') ?? 'wire:model'
  // Looked up each time, because a morph may bind the element to another path.
  const target = (): ReturnType<typeof resolveModel> => resolveModel(ownerOf(el), el.getAttribute(attribute()) ?? '')
  const set = (value: unknown): void => {
    const [owner, path] = target()
    const modifiers = attribute().split('.')
    const debounce = debounceOf(modifiers, typeof value === 'string')
    owner.set(path, clone(value), { live: modifiers.includes('live'), debounce })
  }
  el._x_model = { get: () => target()[0].$wire.$get(target()[1] as never), set, setWithModifiers: set }
  el._x_removeModelListeners = { default() {} }
}
