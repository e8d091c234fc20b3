import { RANGE_END, RANGE_KEEP } from '@tightwire/core/client'
import { findAttribute, isElement, records, shownBy } from '../elements'

/** One thing in a list of children, with the text and comments before it. The last item is only such text. */
export interface Item {
  lead: ChildNode[]
  /** An element, a range with its two comments, or a template with the elements that a script made from it. */
  nodes: ChildNode[]
}

export const rangeKey = (node: Node | undefined): string | undefined =>
  node?.nodeType === 8 && /^\[(slot|island):/.test((node as Comment).data) ? (node as Comment).data.slice(1) : undefined

export const isKeepMark = (node: Node | undefined): boolean =>
  node?.nodeType === 8 && (node as Comment).data === RANGE_KEEP

/** The nodes of the range that starts at a comment, both comments included. */
function rangeAt(start: ChildNode): ChildNode[] {
  const nodes = [start]
  for (let depth = 1, node = start.nextSibling; depth && node; node = node.nextSibling) {
    nodes.push(node)
    if (rangeKey(node)) depth++
    else if (isKeepMark(node) || (node.nodeType === 8 && (node as Comment).data === RANGE_END)) depth--
  }
  return nodes
}

/** The ranges under an element and in what is teleported from there, by key. */
export function rangesIn(root: Element, ranges = new Map<string, ChildNode[]>()): Map<string, ChildNode[]> {
  for (const shown of [root, ...root.querySelectorAll('template')].map(shownBy)) if (shown) rangesIn(shown, ranges)
  const comments = document.createTreeWalker(root, NodeFilter.SHOW_COMMENT)
  while (comments.nextNode()) {
    const key = rangeKey(comments.currentNode)
    if (key) ranges.set(key, rangeAt(comments.currentNode as ChildNode))
  }
  return ranges
}

/** Whether a live element is not the server's to remove: it was teleported here, or is a component that a script added. */
export function isGuest(node: Node): boolean {
  const record = records.get(node)
  return !!record && (!!record.pinned || (!!record.root && !record.root.link))
}

export function toItems(nodes: ChildNode[], live: boolean): Item[] {
  const items: Item[] = []
  let lead: ChildNode[] = []
  for (let i = 0; i < nodes.length; i++) {
    const node = nodes[i] as ChildNode
    const last = items.at(-1)
    if (!isElement(node) && !rangeKey(node)) lead.push(node)
    else if (live && isGuest(node)) continue
    else if (
      live &&
      isElement(node) &&
      last?.nodes[0]?.nodeName === 'TEMPLATE' &&
      !lead.length &&
      !records.get(node)?.served
    )
      last.nodes.push(node)
    else {
      const own = isElement(node) ? [node] : rangeAt(node)
      items.push({ lead, nodes: own })
      lead = []
      i += own.length - 1
    }
  }
  return [...items, { lead, nodes: [] }]
}

/** What the template says an element is. Two elements with different keys are never the same one. */
export function keyOf(el: Element): string | undefined {
  // A script may have given it an id that the server knows nothing of.
  const served = records.get(el)?.served
  const read = (name: string): string | undefined => (served ? served.get(name) : (el.getAttribute(name) ?? undefined))
  const id = read('wire:id')
  if (id) return `id ${id}`
  const region = read('wire:region')
  const key = read('wire:key') ?? read('id')
  return key == null && !region ? undefined : `${el.nodeName} ${region} ${key ?? ''}`
}

/** An element's tag, and whether its content is someone else's. Unkeyed elements that differ in this are never the same one. */
export const kindOf = (el: Element): string =>
  el.nodeName +
  (el.hasAttributes()
    ? el.getAttributeNames().filter((name) => /^(wire:(ignore|text)|x-(data|text|html))/.test(name))
    : '')

const CONTROL = 'input,select,textarea'
const STATEFUL =
  '[wire\\:id],[wire\\:region],[wire\\:key],[wire\\:ignore],[x-data],dialog,details,iframe,video,audio,canvas,button'

/** What an unkeyed element can be recognised by: the first thing in it that has state to lose. */
export function anchorOf(el: Element): string | undefined {
  if (el.nodeName === 'DETAILS') return `${kindOf(el)} ${el.firstElementChild?.textContent}`
  const anchor = el.matches(CONTROL)
    ? el
    : el.firstElementChild && (el.querySelector(CONTROL) ?? el.querySelector(STATEFUL))
  if (!anchor) return
  const name = anchor.getAttribute(
    findAttribute(anchor, 'model') ?? (anchor.nodeName === 'BUTTON' ? 'wire:click' : 'name'),
  )
  const type = anchor.getAttribute('type') ?? ''
  return `${kindOf(el)} ${keyOf(anchor) ?? `${anchor.nodeName} ${name} ${/^(radio|checkbox)$/.test(type) && anchor.getAttribute('value')}`}`
}

/** Ways to recognise an item, from the surest to the loosest. */
const SIGNATURES: ((el: Element) => string | undefined)[] = [
  anchorOf,
  (el) =>
    `${kindOf(el)} ${records.get(el)?.served?.get('class') ?? (records.get(el)?.served ? null : el.getAttribute('class'))}`,
  kindOf,
]

const keyOfItem = ({ nodes: [node] }: Item): string | undefined =>
  node ? (isElement(node) ? keyOf(node) : rangeKey(node)) : 'end'

/** For each new item, the index of the old item that it is, or -1. A new item may have the very nodes of an old one. */
export function pair(from: Item[], to: Item[]): number[] {
  const indexes = new Map(from.map((item, i) => [item.nodes, i]))
  const sources = to.map((item) => indexes.get(item.nodes) ?? -1)
  const taken = new Set(sources)
  const keys = new Map<Item, string | undefined>()
  const hardKey = (item: Item): string | undefined =>
    (keys.has(item) ? keys : keys.set(item, keyOfItem(item))).get(item)
  const passes = [
    hardKey,
    ...SIGNATURES.map((sign) => (item: Item) => (hardKey(item) ? undefined : sign(item.nodes[0] as Element))),
  ]
  for (const sign of passes) {
    if (!sources.includes(-1)) break
    // Keys are final, so the looser passes are only for items without one.
    if (sign !== hardKey && to.every((item, i) => sources[i] !== -1 || hardKey(item))) break
    const free = new Map<string | undefined, number[]>()
    for (let i = from.length; i--; ) {
      const signature = taken.has(i) ? undefined : sign(from[i] as Item)
      if (signature)
        free
          .set(signature, free.get(signature) ?? [])
          .get(signature)
          ?.push(i)
    }
    for (const [i, item] of to.entries()) {
      if (sources[i] !== -1 || !free.size) continue
      sources[i] = free.get(sign(item))?.pop() ?? -1
      taken.add(sources[i] as number)
    }
  }
  return sources
}

/** The longest run of old indexes that is already in order. Those items stay where they are, and the rest move round them. */
export function staying(sources: number[]): Set<number> {
  const tails: number[] = []
  const previous = new Map<number, number | undefined>()
  for (const source of sources) {
    if (source < 0) continue
    let [low, high] = [0, tails.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if ((tails[middle] as number) < source) low = middle + 1
      else high = middle
    }
    previous.set(source, tails[low - 1])
    tails[low] = source
  }
  const result = new Set<number>()
  for (let source = tails.at(-1); source !== undefined; source = previous.get(source)) result.add(source)
  return result
}
