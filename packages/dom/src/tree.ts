import { type ClientComponent, type Effects, TightwireError } from '@tightwire/core/client'
import { syncDirectives } from './directives/registry'
import { attributesOf, componentOf, isElement, type Place, placeAfter, placeOf, records } from './elements'
import { client, guarded, hooks } from './runtime'

type Started = [ClientComponent, Effects][]

/** Components whose DOM another script has changed since their last full render. */
export const tampered = new WeakSet<ClientComponent>()

function startComponent(el: HTMLElement, snapshot: string, started: Started): ClientComponent {
  const effects: Effects = JSON.parse(el.getAttribute('wire:effects') ?? '{}')
  el.removeAttribute('wire:snapshot')
  el.removeAttribute('wire:effects')
  if (client.components.has(el.getAttribute('wire:id') ?? '')) {
    throw new TightwireError('duplicate_key', 'This HTML is in the page twice. Mount a component once for each place.')
  }
  const component = client.add(snapshot, effects, el)
  started.push([component, effects])
  return component
}

function visit(el: HTMLElement, place: Place, served: boolean, started: Started): void {
  const known = records.get(el)
  // Every member is there from the start, so that all records have one shape and need no second allocation.
  const record = known ?? {
    place,
    root: undefined,
    served: undefined,
    directives: undefined,
    shown: undefined,
    pinned: false,
    live: false,
  }
  if (!known) records.set(el, record)
  if (!record.pinned) record.place = place
  let attributes = attributesOf(el)
  const snapshot = attributes.get('wire:snapshot')
  if (snapshot) {
    record.root = guarded(el, () => startComponent(el, snapshot, started))
    attributes = attributesOf(el)
  } else if (record.root?.stopped && !client.components.has(record.root.id)) {
    // Nobody has watched its DOM while it was out of the page.
    tampered.add(record.root)
    client.start(record.root)
    started.push([record.root, {}])
  }
  const isServed = served || !!snapshot
  if (isServed && (!known || snapshot || record.pinned)) record.served ??= attributes
  let inner: Place = record.root ? { component: record.root } : record.place
  const { component } = inner
  if (!record.live) {
    record.live = true
    if (component && hooks.has('element.init')) hooks.emit('element.init', { el, component })
  }
  syncDirectives(el, attributes)
  // What is inside a region is React's or Vue's.
  if (attributes.has('wire:region') || !el.firstElementChild) return
  if (inner.outer) inner = { ...inner, outer: undefined }
  for (let child = el.firstChild; child; child = child.nextSibling) {
    if (isElement(child)) visit(child, inner, isServed, started)
    else inner = placeAfter(inner, child)
  }
}

/** Stops the components and directives in a tree. */
export function stopTree(el: HTMLElement): void {
  const record = records.get(el)
  if (record?.live) {
    record.live = false
    if (record.directives) syncDirectives(el)
  }
  for (let child = el.firstElementChild; child; child = child.nextElementSibling) stopTree(child as HTMLElement)
  if (record?.root?.el === el) client.remove(record.root)
}

/** Starts the components and directives in some trees. What is started already is left as it is. */
export function startTrees(roots: Iterable<HTMLElement>, served = false): void {
  const started: Started = []
  for (const root of roots) if (root.isConnected) visit(root, placeOf(root), served, started)
  for (const [component] of started) hooks.emit('component.initialized', { component })
  for (const [component, effects] of started) hooks.emit('effect', { component, effects })
}

/** Content that is not the server's to render, so that changes in it say nothing about the server's HTML. */
const FOREIGN_CONTENT = '[wire\\:ignore],[wire\\:ignore\\.children],[wire\\:text],[x-text],[x-html]'

/** Whether a script made a node from the template before it, as Alpine does. Renders pass over those. */
function isGenerated(node: Node | null): boolean {
  while (node && isElement(node) && !records.get(node)?.served) node = node.previousSibling
  return node?.nodeName === 'TEMPLATE'
}

function process(mutations: MutationRecord[], ours: boolean): void {
  const added = new Set<HTMLElement>()
  for (const { target, addedNodes, removedNodes } of mutations) {
    for (const node of removedNodes) if (isElement(node) && !node.isConnected) stopTree(node)
    const region = !ours && (target as Element).closest?.('[wire\\:region]')
    for (const node of addedNodes) {
      // A region's own elements are not walked, but it may hold HTML that the server mounted.
      if (isElement(node) && (!region || node.matches('[wire\\:id]') || node.querySelector('[wire\\:id]')))
        added.add(node)
    }
    const matters =
      !ours &&
      ([...addedNodes].some((node) => !isGenerated(node)) ||
        [...removedNodes].some((node) => !isElement(node) || records.get(node)?.served))
    const component = matters && !(target as Element).closest?.(FOREIGN_CONTENT) && componentOf(target)
    if (component) tampered.add(component)
  }
  startTrees(added, ours)
}

let observer: MutationObserver | undefined

/** Changes the DOM on the server's behalf. Before it returns, what was removed is stopped and what was added is started. */
export function mutate(change: () => void): void {
  process(observer?.takeRecords() ?? [], false)
  try {
    change()
  } finally {
    process(observer?.takeRecords() ?? [], true)
  }
}

/** Starts the page, and keeps up with what other scripts add and remove. Returns what stops it all. */
export function watchPage(): () => void {
  observer = new MutationObserver((mutations) => process(mutations, false))
  observer.observe(document.documentElement, { childList: true, subtree: true })
  startTrees([document.body])
  return () => {
    observer?.disconnect()
    observer = undefined
    stopTree(document.body)
  }
}
