import { jsonAttribute } from '../html/escape'
import { rootTag, stringifyRoot } from '../html/root'
import { isEmpty } from '../protocol/values'
import type { Instance } from './instance'
import type { Outcome } from './kernel'
import { seal } from './signing'

/** The HTML of a component that has just been mounted. Its root carries all that the browser needs to start it. */
export function mountedHtml(
  instance: Instance,
  { data, render }: Outcome,
): { html: string; tag: string; snapshot: string } {
  const { id, plan, effects, server } = instance
  const tag = rootTag(render?.tree, plan.name)
  const snapshot = seal(server.signer, 'snapshot', data)
  let attributes = ` wire:id="${id}"${jsonAttribute('wire:snapshot', snapshot)}`
  if (!isEmpty(effects)) attributes += jsonAttribute('wire:effects', JSON.stringify(effects))
  return { html: stringifyRoot(render?.tree, attributes, effects.link?.attrs), tag, snapshot }
}

/** The HTML of a component after a commit. */
export function updatedHtml(instance: Instance, tree: unknown): string {
  rootTag(tree, instance.plan.name)
  return stringifyRoot(tree, ` wire:id="${instance.id}"`)
}
