import { settle } from '../../../html/settle'
import { html } from '../../../html/template'
import { TightwireError } from '../../../protocol/error'
import type { Commit } from '../../../protocol/messages'
import type { SnapshotData } from '../../../protocol/snapshot'
import { decode } from '../../../protocol/values'
import type { Instance } from '../../instance'
import { describe, mount, type Outcome } from '../../kernel'
import type { ParsedProps } from '../../props'
import type { ChildOptions } from './children'

/** A placeholder in place of a mount. Its snapshot holds the props, signed, and no state. */
export async function standIn(
  instance: Instance,
  { encoded }: ParsedProps,
  { lazy, defer }: ChildOptions,
): Promise<Outcome> {
  const option = lazy || defer
  instance.memo.lazy = {
    when: lazy ? 'lazy' : 'defer',
    bundle: (typeof option === 'object' && option.bundle) || undefined,
  }
  instance.memo.slots = instance.handed?.slots
  const content = (await instance.plan.placeholder?.({ props: decode(encoded) })) ?? html`<div aria-busy="true"></div>`
  const render = await settle(content, instance)
  return {
    data: describe(instance, encoded, {}),
    render,
    results: [],
  }
}

/** Mounts a component that was waiting or, for a commit that only goes along with its parent, notes its new props. */
export async function commitToLazy(
  instance: Instance,
  saved: SnapshotData,
  { calls, updates }: Commit,
): Promise<Outcome> {
  const { handed } = instance
  const props = { ...saved.props, ...handed?.props }
  const { lazy, ...memo } = { ...saved.memo, ...(handed && { slots: handed.slots }) }
  if (!calls.length) return { data: { ...saved, props, memo: { ...memo, lazy } }, results: [] }
  if (calls.some(({ name }) => name !== '$load')) {
    throw new TightwireError('unknown_action', `Component "${saved.name}" takes no calls until it has loaded.`, {
      status: 400,
    })
  }
  instance.memo = memo
  // The only field that the browser can know of is the one that a parent has bound.
  instance.handed = { props: {}, slots: memo.slots, model: handed?.model ?? updates[0]?.[1] }
  return { ...(await mount(instance, { encoded: props, given: new Map() })), results: calls.map(() => ({})) }
}
