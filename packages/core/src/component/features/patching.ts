import { diff } from '../../html/diff'
import { rootTag } from '../../html/root'
import type { Render } from '../../html/settle'
import type { Patch } from '../../protocol/patch'
import type { Feature, Instance } from '../instance'

export interface CachedRender {
  tree: unknown
  bytes: number
  /** The keys of the render that this one followed, and of the latest that followed it. */
  previous?: string | undefined
  next?: string | undefined
}

/** Recent renders, bounded in bytes. It may forget any of them: a miss only makes a reply larger. */
export interface RenderCache {
  get(key: string): CachedRender | undefined
  set(key: string, render: CachedRender): unknown
  delete(key: string): unknown
}

/** A render shorter than this is not worth keeping, as a patch would save little. */
const MIN_LENGTH = 400
const ENTRY_BYTES = 320

/** The render that the browser holds. */
class Base {
  render: CachedRender | undefined
}

/**
 * Keeps each render under a name that goes into the snapshot. The key holds the component's id, and both are signed,
 * so one component's render is never the base of another's reply.
 */
export const patching: Feature = {
  hooks: {
    parts(instance, render) {
      const { server, memo, id } = instance
      const { renders } = server.options
      if (!render || !renders || (!memo.render && render.length < MIN_LENGTH)) return
      const previous = memo.render && `${id}:${memo.render}`
      const base = previous ? renders.get(previous) : undefined
      memo.render = server.signer.randomId().slice(0, 10)
      const key = `${id}:${memo.render}`
      if (base) {
        // The browser has shown that it holds the base, so it has neither the one before nor an earlier successor.
        for (const other of [base.previous, base.next]) if (other) renders.delete(other)
        base.next = key
        instance.local(Base).render = base
      }
      renders.set(key, { tree: render.tree, bytes: render.bytes + ENTRY_BYTES, previous })
    },
  },
}

/** A render as its difference from the one that the browser holds, where that is known. */
export function patchFor(instance: Instance, { tree }: Render): Patch | undefined {
  const base = instance.commit?.patch && instance.existing(Base)?.render
  return base && rootTag(tree, instance.plan.name) ? diff(base.tree, tree) : undefined
}
