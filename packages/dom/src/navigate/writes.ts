import type { Remover } from '@tightwire/core/client'
import { after, client, hooks } from '../runtime'

/** A visit waits no longer than this for a commit, so that a slow or streaming action cannot hold the user on its page. */
const LONGEST_WAIT = 1000

const isRead = ({ name }: { name: string }): boolean => /^\$(refresh|load|url)$/.test(name)

/** The commits in flight that may change what other pages show. */
export const writes = new Set<Promise<void>>()

/** Keeps `writes`, and calls back when one begins or ends. */
export const trackWrites = (onChange: () => void): Remover =>
  hooks.on('commit', ({ commit, onFinish }) => {
    if (!commit.updates.length && commit.calls.every(isRead)) return
    const write = new Promise<void>((resolve) =>
      onFinish(() => {
        writes.delete(write)
        onChange()
        resolve()
      }),
    )
    writes.add(write)
    onChange()
  })

/** Resolves once the writes that are now in flight or queued have ended, so that a page which is fetched next shows them. */
export const writesEnded = (): Promise<unknown> =>
  new Promise((resolve) => {
    const cancel = after(LONGEST_WAIT, () => resolve(undefined))
    const queued = [...client.components.values()].flatMap(({ queue }) => queue.calls)
    Promise.allSettled([...writes, ...queued.map((call) => isRead(call) || call.promise)])
      .then(resolve)
      .then(cancel)
  })
