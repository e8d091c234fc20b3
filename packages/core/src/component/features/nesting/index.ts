import type { IslandMode } from '../../../protocol/messages'
import type { IslandMemo } from '../../../protocol/snapshot'
import { own } from '../../../protocol/values'
import type { Feature } from '../../instance'
import { Children } from './children'
import { finishModel, receive } from './inputs'
import { aimAtIslands, Islands } from './islands'
import { slotsOf } from './slots'

/** Children, islands, and what a child gets from its parent. */
export const nesting: Feature = {
  scope: {
    slots: slotsOf,
    renderIsland: (instance) => (name: string, options?: { mode?: IslandMode }) =>
      instance.local(Islands).aim(name, options?.mode),
  },
  // Loading what has loaded already does nothing.
  calls: {
    $load: ({ memo }, { island = '' }) => ({
      name: '$load',
      renderless: !own<IslandMemo>(memo.islands, island)?.pending,
      run: () => {},
    }),
  },
  hooks: {
    prepare: receive,
    parts(instance) {
      const { memo } = instance
      if (!memo.children && !memo.islands && !instance.existing(Children) && !instance.existing(Islands)) return
      return (async () => {
        const islands = instance.local(Islands)
        await islands.renderTargets()
        islands.save()
        const kept = Object.entries(memo.children ?? {}).filter(([, [, , island]]) => islands.keeps(island))
        const children = [...kept, ...instance.local(Children).current]
        if (children.length) memo.children = Object.fromEntries(children)
        else delete memo.children
        if (children.length && !instance.partial) memo.source = instance.plan.source
      })()
    },
    called: aimAtIslands,
    sealing: finishModel,
  },
}
