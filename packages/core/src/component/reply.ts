import { createDelta } from '../protocol/delta'
import type { Commit, Reply, Success } from '../protocol/messages'
import { changesBetween } from '../protocol/paths'
import type { Memo, Merge, SnapshotData } from '../protocol/snapshot'
import { clone, type Dict, isEmpty, isPlain, mapValues } from '../protocol/values'
import { isNews } from './features/nesting/inputs'
import { commitToLazy } from './features/nesting/lazy'
import { patchFor } from './features/patching'
import type { Exchange, Instance } from './instance'
import * as kernel from './kernel'
import { sealSnapshot, updatedHtml } from './output'
import { seal } from './signing'

/** What a commit's calls and render changed. A table that has emptied loses its own rows, and not those of another commit. */
function mergeOf(base: SnapshotData, data: SnapshotData): Merge['changes'] {
  const emptied = mapValues(base.memo as Dict, (value) => (isPlain(value) ? {} : undefined)) as Memo
  return changesBetween(base, { ...data, memo: { ...emptied, ...data.memo } })
}

/** Applies one commit, and describes the result to the browser. */
export async function applyCommit(exchange: Exchange, commit: Commit): Promise<Reply> {
  const { server } = exchange
  if (commit.passive && !exchange.handed.size) return { skip: true }
  const [instance, saved] = await server.open(exchange, commit.snapshot, commit.merges)
  const handed = exchange.handed.get(saved.id)
  if (handed && isNews(instance.plan, saved, handed, commit)) instance.handed = handed
  else if (commit.passive) return { skip: true }

  const { around } = server.options
  const run = (): Promise<Success> => runCommit(instance, saved, commit)
  return around ? around(instance, commit, run) : run()
}

async function runCommit(instance: Instance, saved: SnapshotData, commit: Commit): Promise<Success> {
  const { server, exchange, plan } = instance
  // After a deploy, the browser must learn of new fields and actions.
  if (instance.outdated) instance.types = { [plan.name]: plan.meta }
  const handedBefore = exchange.handed.size
  let base: SnapshotData | undefined
  const remember = (): void => {
    base = clone(kernel.describe(instance))
  }
  try {
    const { data, render, results } = await (saved.memo.lazy
      ? commitToLazy(instance, saved, commit)
      : kernel.commit(instance, saved, commit, commit.aside ? remember : undefined))
    const patch = render && patchFor(instance, render)
    const changes = base ? mergeOf(base, data) : []
    if (instance.types && !isEmpty(instance.types)) instance.effects.types = instance.types
    return {
      snapshot: createDelta(commit.snapshot, sealSnapshot(instance, data)),
      merge: changes.length ? seal(server.signer, 'merge', { of: data.id, changes } satisfies Merge) : undefined,
      html: render && !patch ? updatedHtml(instance, render.tree) : undefined,
      patch,
      islands: instance.islands,
      results,
      effects: instance.effects,
    }
  } catch (error) {
    // Children must not run ahead of a parent whose render never reaches the page.
    for (const id of [...exchange.handed.keys()].slice(handedBefore)) exchange.handed.delete(id)
    throw error
  }
}
