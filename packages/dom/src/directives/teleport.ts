import { TightwireError } from '@tightwire/core/client'
import { placeIn, records } from '../elements'
import { Morph } from '../morph/morph'
import { hooks } from '../runtime'
import { startTrees } from '../tree'
import type { DirectiveContext } from './registry'

/** `<template wire:teleport="selector">` shows its one element inside the target. It stays this component's. */
export function teleport({ el, directive, cleanup }: DirectiveContext): void {
  const target = document.querySelector(directive.expression || 'body')
  const contentOf = (template: Element): Element | undefined => {
    const { content } = template as HTMLTemplateElement
    return content?.childElementCount === 1
      ? document.importNode(content.firstElementChild as Element, true)
      : undefined
  }
  let shown = contentOf(el) as HTMLElement | undefined
  if (!target || !shown) {
    throw new TightwireError(
      'invalid_expression',
      `wire:teleport needs a <template> with one element, and a "${directive.expression}" in the page.`,
    )
  }
  const show = (element: HTMLElement): void => {
    shown?.remove()
    shown = element
    records.set(element, { place: placeIn(el), pinned: true })
    target.append(element)
    startTrees([element], true)
  }
  show(shown)
  cleanup(() => shown?.remove())
  cleanup(
    hooks.on('morph.updating', ({ el: updating, toEl, component }) => {
      const next = updating === el && contentOf(toEl)
      if (!next || !shown) return
      if (next.nodeName === shown.nodeName) Morph.of(component).element(shown, next)
      else show(next as HTMLElement)
    }),
  )
}
