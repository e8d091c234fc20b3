import type { Commit } from '../../../protocol/messages'
import { getIn, startsWith } from '../../../protocol/paths'
import type { SnapshotData } from '../../../protocol/snapshot'
import { clone, decode, equal, flatten, type Json, own } from '../../../protocol/values'
import type { Handed, Instance } from '../../instance'
import type { Leaf, Plan } from '../../plan'
import { toSeen } from '../../schema/adapters'
import { seenValue, setLeaf } from '../../state'
import { resolveWrite } from '../../updates'
import { Errors } from '../validation/errors'

export const modelableOf = (plan: Plan): Leaf | undefined => plan.leaves.find((leaf) => leaf.options.modelable)

/** Whether a parent's render handed a child anything that it does not have. */
export function isNews(plan: Plan, saved: SnapshotData, { props, model, slots }: Handed, commit: Commit): boolean {
  if (!equal(slots, saved.memo.slots) || Object.keys(props).some((name) => !equal(props[name], own(saved.props, name))))
    return true
  const leaf = modelableOf(plan)
  if (!leaf || model === undefined || saved.memo.lazy) return false
  const held = own(saved.memo.drafts, leaf.name) ?? flatten(decode(getIn(saved.state, leaf.path)))
  return !equal(model, held) || commit.updates.some(([path]) => startsWith(path, leaf.path))
}

/** The modelable field as the parent has it. If it differs at the end, the child's own code changed it. */
class Model {
  expected: unknown
}

/** Takes in the slots and the model that a parent handed over. */
export function receive(instance: Instance): Promise<void> | undefined {
  const { handed, memo, plan } = instance
  if (handed?.slots) memo.slots = handed.slots
  else if (handed) delete memo.slots
  const leaf = modelableOf(plan)
  return leaf && receiveModel(instance, leaf)
}

async function receiveModel(instance: Instance, leaf: Leaf): Promise<void> {
  const { commit, handed } = instance
  const sent = commit?.updates.findLast(([path]) => equal(path, leaf.path))
  const resolve = (input: Json | undefined): ReturnType<typeof resolveWrite> =>
    resolveWrite(instance, { leaf, path: leaf.path, input })
  const model = instance.local(Model)
  // The browser sends the value as it knew it. If the parent has since changed it, the parent is right, and
  // no hook or rule of the child runs, because the user did not make that change.
  if (handed?.model !== undefined && !(sent && equal(sent[1] ?? null, handed.model))) {
    if (commit) commit.updates = commit.updates.filter(([path]) => !startsWith(path, leaf.path))
    const { next } = await resolve(handed.model)
    if (next) setLeaf(instance.state, leaf, next.value)
    if (instance.memo.errors) instance.local(Errors).forget(leaf.path)
  } else if (sent) {
    const { next } = await resolve(sent[1])
    if (next) {
      model.expected = clone(toSeen(leaf.schema, next.value))
      return
    }
  }
  model.expected = clone(seenValue(instance, leaf))
}

export function finishModel(instance: Instance): void {
  const model = instance.existing(Model)
  if (model && !equal(model.expected, seenValue(instance, modelableOf(instance.plan) as Leaf)))
    instance.effects.model = true
}
