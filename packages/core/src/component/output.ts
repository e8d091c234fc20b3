import { jsonAttribute } from '../html/escape'
import { rootTag, stringifyRoot } from '../html/root'
import type { SnapshotData } from '../protocol/snapshot'
import { isEmpty } from '../protocol/values'
import type { Instance } from './instance'
import type { Outcome } from './kernel'
import { overLimit } from './request'
import { seal } from './signing'

/** What a request holds besides its snapshot, at the least. */
const ROOM = 512

/** The length of a value's JSON in UTF-8. */
function bytesOf(value: unknown): number {
  const text = JSON.stringify(value) ?? ''
  let bytes = text.length
  for (const [run] of text.matchAll(/[^\0-\x7f]+/g)) bytes += encodeURI(run).length / 3 - run.length
  return bytes
}

/** Signs a snapshot. One that the browser could never send back is an error now, and not at the user's next click. */
export function sealSnapshot({ server, visit, commit, plan }: Instance, data: SnapshotData): string {
  const snapshot = seal(server.signer, 'snapshot', data)
  const limit = server.limits.body
  // As part of a request, a character takes at most three bytes.
  if (snapshot.length * 3 + ROOM < limit) return snapshot
  if (bytesOf(snapshot) + ROOM <= limit) return snapshot
  const sizes = Object.entries({ ...data.props, ...data.state, ...data.memo.secrets }).map(([name, value]) => ({
    name,
    size: bytesOf(value),
  }))
  const [largest] = sizes.sort((a, b) => b.size - a.size)
  const error = overLimit(
    'body',
    `The state of component "${plan.name}" would not fit in a request of ${limit} bytes. Its largest part is "${largest?.name}": keep that in a computed value`,
    commit ? 413 : 500,
  )
  if (commit) server.options.onError?.(error, visit)
  throw error
}

/** The HTML of a component that has just been mounted. Its root carries all that the browser needs to start it. */
export function mountedHtml(
  instance: Instance,
  { data, render }: Outcome,
): { html: string; tag: string; snapshot: string } {
  const { id, plan, effects } = instance
  const tag = rootTag(render?.tree, plan.name)
  const snapshot = sealSnapshot(instance, data)
  instance.exchange.page?.starts.set(id, [snapshot, effects])
  let attributes = ` wire:id="${id}"${jsonAttribute('wire:snapshot', snapshot)}`
  if (!isEmpty(effects)) attributes += jsonAttribute('wire:effects', JSON.stringify(effects))
  return { html: stringifyRoot(render?.tree, attributes + plan.scopeAttribute, effects.link?.attrs), tag, snapshot }
}

/** The HTML of a component after a commit. */
export function updatedHtml(instance: Instance, tree: unknown): string {
  rootTag(tree, instance.plan.name)
  return stringifyRoot(tree, ` wire:id="${instance.id}"${instance.plan.scopeAttribute}`)
}
