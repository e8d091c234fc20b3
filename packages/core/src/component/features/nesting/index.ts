import type { Feature } from '../../instance'
import { Children } from './children'
import { finishModel, receive } from './inputs'
import { slotsOf } from './slots'

/** Children, and what a child gets from its parent. */
export const nesting: Feature = {
  scope: { slots: slotsOf },
  hooks: {
    prepare: receive,
    rendered(instance) {
      const children = instance.existing(Children)?.current
      if (children?.size) instance.memo.children = Object.fromEntries(children)
      else if (instance.memo.children) delete instance.memo.children
    },
    sealing: finishModel,
  },
}
