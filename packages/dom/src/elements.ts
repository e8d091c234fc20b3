import type { ClientComponent, Remover } from '@tightwire/core/client'
import { client } from './runtime'

/** Whose markup a node is. Inside a slot, that is the parent of the component around it. */
export interface Place {
  component?: ClientComponent | undefined
  /** The key of the island that the node is in. */
  island?: string | undefined
  /** The place outside the current range. */
  outer?: Place | undefined
}

export interface ElementRecord {
  /** Where the element stands. */
  place: Place
  /** The component that it is the root of. It stays after the component stops, so that it can start again. */
  root?: ClientComponent | undefined
  /** Its attributes as the server last rendered them. There are none for an element that a script made. */
  served?: ReadonlyMap<string, string> | undefined
  /** Its directives by attribute name, while they are set up. */
  directives?: Map<string, { value: string; cleanups: Remover[] }> | undefined
  /** It is where a teleport put it, and belongs to its place whatever is around it. */
  pinned?: boolean | undefined
  /** What its `wire:teleport` shows. It stays after a stop, with the components and ranges that are in it. */
  shown?: HTMLElement | undefined
  live?: boolean
}

const RECORD = Symbol('tightwire')
type Recorded = Node & { [RECORD]?: ElementRecord }

/** Each record is a property of its element. With thousands of new keys, a WeakMap makes each garbage collection slow. */
export const records = {
  get: (node: Recorded | undefined): ElementRecord | undefined => node?.[RECORD],
  set(node: Recorded, record: ElementRecord): void {
    node[RECORD] = record
  },
}

export const isElement = (node: Node): node is HTMLElement => node.nodeType === 1

/** The place of an element's own directives, and of its children. */
export function placeIn(el: Node | null): Place {
  const record = el && records.get(el)
  return record ? (record.root ? { component: record.root } : record.place) : el ? placeIn(el.parentNode) : {}
}

/** The place after a node, which changes at the comments that start and end a range. */
export function placeAfter(place: Place, node: Node): Place {
  if (node.nodeType !== 8) return place
  const { data } = node as Comment
  const [, kind, rest = ''] = /^\[(slot|island):(.*)/s.exec(data) ?? []
  if (kind === 'island') return { component: place.component, island: rest.slice(rest.indexOf(':') + 1), outer: place }
  if (kind)
    return { ...records.get(client.components.get(rest.split(':')[0] as string)?.el as Node)?.place, outer: place }
  return (/^](keep)?$/.test(data) && place.outer) || place
}

/** The place of a node that has just been put in the page. */
export function placeOf(node: Node): Place {
  const between: Node[] = []
  let sibling = node.previousSibling
  for (; sibling && !(records.get(sibling)?.live && !records.get(sibling)?.pinned); sibling = sibling.previousSibling)
    between.push(sibling)
  return between.reduceRight(
    placeAfter,
    sibling ? (records.get(sibling) as ElementRecord).place : { ...placeIn(node.parentNode), outer: undefined },
  )
}

/** What a template has teleported. If that is a component, its root may have been replaced since. */
export function shownBy(template: Node): HTMLElement | undefined {
  const shown = records.get(template)?.shown
  return records.get(shown)?.root?.el ?? shown
}

/** The component whose markup an element is. */
export const componentOf = (el: Node): ClientComponent | undefined => placeIn(el).component

const NO_ATTRIBUTES = new Map<string, string>()

export function attributesOf(el: Element): ReadonlyMap<string, string> {
  if (!el.hasAttributes()) return NO_ATTRIBUTES
  const attributes = new Map<string, string>()
  for (const name of el.getAttributeNames()) attributes.set(name, el.getAttribute(name) as string)
  return attributes
}

/** The name of an element's attribute for a directive, with whatever modifiers it has. */
export const findAttribute = (el: Element, directive: string): string | undefined =>
  el.getAttributeNames().find((name) => name.split('.')[0] === `wire:${directive}`)

/** Sets an attribute, or removes it for `null`. */
export function setAttribute(el: Element, name: string, value: string | null): void {
  if (el.getAttribute(name) === value) return
  if (value === null) el.removeAttribute(name)
  else el.setAttribute(name, value)
}

/** Gives an attribute a value of the browser's or, for `undefined`, the server's again. */
export const overrideAttribute = (el: Element, name: string, value: string | null | undefined): void =>
  setAttribute(el, name, value === undefined ? (records.get(el)?.served?.get(name) ?? null) : value)

export const words = (text: string | null | undefined): string[] => text?.match(/\S+/g) ?? []
