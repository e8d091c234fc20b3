import { TightwireError } from '@tightwire/core/client'
import { type ElementRecord, placeIn, records, shownBy } from '../elements'
import { keyOf, rangesIn } from '../morph/items'
import { Morph } from '../morph/morph'
import { update } from '../morph/render'
import { hooks, listen } from '../runtime'
import { startTrees, stopTree } from '../tree'
import type { DirectiveContext } from './registry'

function contentOf(template: Element): HTMLElement | undefined {
  const { content } = template as HTMLTemplateElement
  if (content?.childElementCount === 1) return document.importNode(content.firstElementChild as HTMLElement, true)
}

/** `<template wire:teleport="selector">` shows its one element inside the target. It stays this component's. */
export function teleport({ el, component, directive, cleanup }: DirectiveContext): void {
  const record = records.get(el) as ElementRecord
  const target = (): Element | null => document.querySelector(directive.expression || 'body')
  const shown = (): HTMLElement => shownBy(el) as HTMLElement
  const first = shown() ?? contentOf(el)
  if (!target() || !first) {
    throw new TightwireError(
      'invalid_expression',
      `wire:teleport needs a <template> with one element, and a "${directive.expression}" in the page.`,
    )
  }
  const show = (element: HTMLElement): void => {
    record.shown = element
    records.set(element, { ...records.get(element), place: placeIn(el), pinned: true })
    target()?.append(element)
  }
  // A slot or an island in it may stand for content that is elsewhere, which an update brings in.
  if (rangesIn(first).size) update(component, () => show(first))
  else {
    show(first)
    startTrees([first], true)
  }
  cleanup(() => {
    shown().remove()
    stopTree(shown())
    if (!el.hasAttribute(directive.raw)) record.shown = undefined
  })
  // A render may replace the target, and a persisted element goes on to a page with another.
  const follow = (): unknown => shown().isConnected || show(shown())
  cleanup(hooks.on('morphed', follow))
  cleanup(listen(document, 'tightwire:navigated', follow))
  cleanup(
    hooks.on('morph.updating', ({ el: updating, toEl, component: rendering }) => {
      const next = updating === el && contentOf(toEl)
      if (!next) return
      const [morph, old] = [Morph.of(rendering), shown()]
      if ((keyOf(next) ?? next.nodeName) === (keyOf(old) ?? old.nodeName)) return morph.element(old, next)
      old.remove()
      show(next)
      morph.added.push(next)
    }),
  )
}
