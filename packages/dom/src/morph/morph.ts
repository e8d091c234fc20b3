/// <reference path="./morphdom.d.ts" />
import type { ClientComponent } from '@tightwire/core/client'
import createMorphdom from 'morphdom/dist/morphdom-factory.js'
import { syncDirectives } from '../directives/registry'
import { attributesOf, type ElementRecord, findAttribute, isElement, records } from '../elements'
import { hooks } from '../runtime'
import { morphAttributes } from './attributes'
import { anchorOf, type Item, isGuest, isKeepMark, keyOf, kindOf, pair, rangeKey, staying, toItems } from './items'

/** Parses HTML as the content of `parent` would be. */
export function parseIn(parent: Node | null, html: string): ChildNode[] {
  const { namespaceURI = '', nodeName = '' } = (parent ?? {}) as Element
  const wrapper = /foreignObject|desc|title|^m[ions]$|mtext/.test(nodeName)
    ? ''
    : /svg|Math/.exec(namespaceURI ?? '')?.[0]
  const template = document.createElement('template')
  template.innerHTML = wrapper ? `<${wrapper}>${html}` : html
  return [...((wrapper ? template.content.firstChild : template.content) as Node).childNodes]
}

/** Moves a node. Where the browser can, it keeps its focus, its playback and its place in the top layer. */
export function move(parent: Node, node: Node, before: Node | null): void {
  const canKeepState = 'moveBefore' in parent && node.isConnected && parent.isConnected
  if (canKeepState) (parent as Element).moveBefore(node, before)
  else parent.insertBefore(node, before)
}

/** Nodes as one fragment: the one that they were parsed into, if they are all that it has. */
function gather(nodes: ChildNode[]): Node {
  const home = nodes[0]?.parentNode
  if (home instanceof DocumentFragment && home.childNodes.length === nodes.length && nodes.at(-1)?.parentNode === home)
    return home
  const fragment = document.createDocumentFragment()
  for (const node of nodes) fragment.append(node)
  return fragment
}

/** Whether two lists of children differ only in their text and attributes. */
function isAligned(from: Element, to: Element): boolean {
  let [a, b] = [from.firstChild, to.firstChild]
  for (; a && b; a = a.nextSibling, b = b.nextSibling) {
    if (a.nodeName !== b.nodeName || rangeKey(a) || rangeKey(b)) return false
    if (!isElement(a)) continue
    const key = keyOf(a)
    if (
      key !== keyOf(b as Element) ||
      !records.get(a)?.served ||
      isGuest(a) ||
      (!key && (kindOf(a) !== kindOf(b as Element) || anchorOf(a) !== anchorOf(b as Element)))
    )
      return false
  }
  return a === b
}

const current = new WeakMap<ClientComponent, Morph>()

/**
 * One update of a component's DOM. morphdom walks the two trees wherever their shapes agree. Where a list of children
 * has changed, it would move or replace a focused control to make room, so such a list is paired up here first.
 */
export class Morph {
  /** The elements that were put in the page. */
  readonly added: Element[] = []
  /** The stubs of child components that were met, with the element that each stands for. */
  readonly stubs: [live: Element, stub: Element][] = []
  readonly changed: HTMLElement[] = []
  #keepsAttributes = false
  #keepsChildren = false
  readonly #morphdom = createMorphdom((from, to) => this.#keepsAttributes || this.attributes(from, to))

  constructor(readonly component: ClientComponent) {
    current.set(component, this)
  }

  /** The morph that is under way, for a hook that has more of the component to update. */
  static of(component: ClientComponent): Morph {
    return current.get(component) as Morph
  }

  attributes(el: HTMLElement, to: Element): void {
    if (morphAttributes(el, to)) this.changed.push(el)
  }

  /** Emits a hook that offers `skip`, and says whether to go on. */
  #allowed(name: 'morph.adding' | 'morph.removing' | 'morph.updating', el: Node | undefined, more?: object): boolean {
    let allowed = true
    const skip = (): void => {
      allowed = false
    }
    if (el && isElement(el) && hooks.has(name))
      hooks.emit(name, { el, component: this.component, skip, ...more } as never)
    return allowed
  }

  #did(name: 'morph.added' | 'morph.removed' | 'morph.updated', el: Node | undefined): void {
    if (el && isElement(el) && hooks.has(name)) hooks.emit(name, { el, component: this.component })
  }

  /** Decides what may change in an element, and says whether to go into it at all. */
  enter(el: HTMLElement, toEl: Element): boolean {
    if (el !== this.component.el && el.hasAttribute('wire:id')) {
      this.stubs.push([el, toEl])
      return false
    }
    const ignore = findAttribute(el, 'ignore') && findAttribute(toEl, 'ignore')
    const isRegion = el.hasAttribute('wire:region')
    if (ignore === 'wire:ignore' && !isRegion) return false
    this.#keepsAttributes = ignore === 'wire:ignore.self'
    this.#keepsChildren =
      isRegion || ignore === 'wire:ignore.children' || toEl.hasAttribute('wire:text') || el.nodeName === 'NOSCRIPT'
    const childrenOnly = (): void => {
      this.#keepsAttributes = true
    }
    const skipChildren = (): void => {
      this.#keepsChildren = true
    }
    if (!this.#allowed('morph.updating', el, { toEl, childrenOnly, skipChildren })) return false
    if (!toEl.hasAttribute('wire:replace.self')) return true
    this.replace(el, toEl)
    return false
  }

  replace(el: Element, to: Element): void {
    el.replaceWith(to)
    this.added.push(to)
    if (el !== this.component.el) return
    this.component.el = to as HTMLElement
    const { place, pinned } = records.get(el) as ElementRecord
    records.set(to, { place, pinned, root: this.component, served: attributesOf(to) })
  }

  element(el: HTMLElement, to: Element): void {
    if (el.nodeName !== to.nodeName && el === this.component.el) this.replace(el, to)
    else if (el.nodeName !== to.nodeName) this.enter(el, to)
    else {
      this.#morphdom(el, to, {
        getNodeKey: () => undefined,
        onBeforeElUpdated: (from, toEl) => this.enter(from, toEl),
        onElUpdated: (from) => this.#did('morph.updated', from),
        onBeforeElChildrenUpdated: (from, toEl) => !this.#keepsChildren && this.#content(from, toEl),
      })
    }
  }

  /** Updates an element's content, or returns true to leave that to morphdom. */
  #content(el: HTMLElement, to: Element): boolean {
    if (el instanceof HTMLTemplateElement) {
      if (el.innerHTML !== to.innerHTML) el.innerHTML = to.innerHTML
    } else if (el instanceof HTMLTextAreaElement) {
      const text = to.textContent ?? ''
      if (el.defaultValue === text) return false
      el.defaultValue = text
      if (!findAttribute(el, 'model')) el.value = text
    } else if (to.hasAttribute('wire:replace')) {
      this.added.push(...to.children)
      el.replaceChildren(...to.childNodes)
      // morphdom would reset these controls to their attributes.
    } else if (!/^(INPUT|SELECT|OPTION)$/.test(el.nodeName) && isAligned(el, to)) return true
    else this.list(el, toItems([...el.childNodes], true), toItems([...to.childNodes], false), null)
    return false
  }

  /** Updates an element's attributes, and then its content by `inside`, as far as its directives and the hooks allow. */
  shallow(el: HTMLElement, to: Element | undefined, inside: () => void): void {
    if (!this.enter(el, to ?? el)) return
    const keepsChildren = this.#keepsChildren
    if (to && !this.#keepsAttributes) this.attributes(el, to)
    this.#did('morph.updated', el)
    if (!keepsChildren) inside()
  }

  /** Replaces what is between the two comments of a range. */
  range(range: ChildNode[], content: ChildNode[]): void {
    const end = range.at(-1) as ChildNode
    this.list(end.parentNode as Node, toItems(range.slice(1, -1), true), toItems(content, false), end)
  }

  /** Turns the items of `parent` that come before `end` into others. */
  list(parent: Node, from: Item[], to: Item[], end: Node | null): void {
    const sources = pair(from, to)
    const [used, stay] = [new Set(sources), staying(sources)]
    const removed = from.filter(({ nodes }, i) => !used.has(i) && this.#allowed('morph.removing', nodes[0]))
    const count = removed.reduce((sum, { lead, nodes }) => sum + lead.length + nodes.length, 0)
    // The browser is much quicker with one large change than with many small ones, here and for additions.
    if (count > 1 && count === parent.childNodes.length) (parent as Element).replaceChildren()
    else for (const { lead, nodes } of removed) for (const node of [...lead, ...nodes]) node.remove()
    for (const { nodes } of removed) this.#did('morph.removed', nodes[0])

    const updates: [old: Item, item: Item][] = []
    const inserted: ChildNode[] = []
    let next = end
    for (let i = to.length; i--; ) {
      const [item, old] = [to[i] as Item, from[sources[i] as number]]
      if (!old) {
        let first = i
        while (first && sources[first - 1] === -1) first--
        const run = to.slice(first, i + 1).filter(({ nodes }) => this.#allowed('morph.adding', nodes[0]))
        const fragment = gather(run.flatMap(({ lead, nodes }) => [...lead, ...nodes]))
        const start = fragment.firstChild ?? next
        parent.insertBefore(fragment, next)
        for (const { nodes } of run.reverse()) inserted.push(...nodes)
        next = start
        i = first
        continue
      }
      const sameLead =
        old === item ||
        (old.lead.length === item.lead.length && old.lead.every((node, j) => node.isEqualNode(item.lead[j] as Node)))
      const { nodes } = old
      const { lead } = sameLead ? old : item
      if (!stay.has(sources[i] as number))
        for (const node of [...(sameLead ? lead : []), ...nodes]) move(parent, node, next)
      if (!sameLead) {
        for (const node of old.lead) node.remove()
        for (const node of lead) parent.insertBefore(node, nodes[0] ?? next)
      }
      next = lead[0] ?? nodes[0] ?? next
      if (nodes !== item.nodes) updates.push([old, item])
    }
    for (const node of inserted.reverse()) {
      if (isElement(node)) this.added.push(node)
      this.#did('morph.added', node)
    }
    for (const [{ nodes: old }, { nodes }] of updates.reverse()) {
      if (old[0] && isElement(old[0])) this.element(old[0], nodes[0] as Element)
      else if (old[0] && !isKeepMark(nodes.at(-1))) this.range(old, nodes.slice(1, -1))
    }
  }

  /** Sets up the directives whose attributes changed. */
  finish(): void {
    current.delete(this.component)
    for (const el of this.changed) syncDirectives(el)
  }
}
