import { writeAttributes } from '../../../html/attributes'
import type { Link } from '../../../protocol/messages'
import { suggest } from '../../../protocol/nearest'
import { formatPath, getIn, overlaps, parsePath } from '../../../protocol/paths'
import { flatten, type Json, mapValues, own } from '../../../protocol/values'
import type { Action } from '../../blueprint'
import { definitionError } from '../../builder'
import type { Instance } from '../../instance'
import type { Plan } from '../../plan'
import { seenValue, setLeaf } from '../../state'
import { Errors } from '../validation/errors'
import type { ChildOptions } from './children'
import { modelableOf } from './inputs'

function linkModel(parent: Instance, plan: Plan, model: NonNullable<ChildOptions['model']>): [Link['model'], Json] {
  const { path: text, live = false } = typeof model === 'string' ? { path: model } : model
  const path = parsePath(text)
  const field = modelableOf(plan)
  const leaves = parent.plan.leaves.filter((leaf) => overlaps(path, leaf.path))
  const refuse = (problem: string): Error =>
    definitionError(parent.plan.name, `it binds "${formatPath(path)}" to "${plan.name}", ${problem}`)
  if (!field) throw refuse('which has no field with { modelable: true }.')
  if (!leaves.length)
    throw refuse(
      `but has no such field.${suggest(
        formatPath(path),
        parent.plan.leaves.map(({ name }) => name),
      )}`,
    )
  if (leaves.some((leaf) => leaf.locked))
    throw refuse('but that field is locked, and a model can only reach what the browser may write.')
  const draft = parent
    .local(Errors)
    .all()
    .find((entry) => formatPath(entry.path) === formatPath(path))?.draft
  const seen = {}
  for (const leaf of leaves) setLeaf(seen, leaf, seenValue(parent, leaf))
  const value = draft ? draft.input : flatten(getIn(seen, path))
  return [{ field: [...field.path], path, live }, value]
}

function linkListener(
  parent: Instance,
  listener: string | readonly [string, ...unknown[]],
): NonNullable<Link['on']>[string] {
  const [name, ...args] = typeof listener === 'string' ? [listener] : listener
  const action = own<Action>(parent.plan.actions, name)
  if (!action && name !== '$refresh') {
    const hint = suggest(name, Object.keys(parent.plan.actions))
    throw definitionError(parent.plan.name, `a child's \`on\` names "${name}", which is not one of its actions.${hint}`)
  }
  return { name, args: args.map(flatten), payload: (action?.parameters.length ?? 0) > args.length }
}

/** What ties a child to its parent, and the value of its model. */
export function createLink(parent: Instance, plan: Plan, key: string, options: ChildOptions): [Link, model?: Json] {
  const [model, value] = options.model === undefined ? [] : linkModel(parent, plan, options.model)
  const follows = !!model || !!options.slots || plan.propSchemas.some(([, , reactive]) => reactive)
  const link: Link = {
    parent: parent.id,
    key,
    ref: options.ref,
    follows: follows || undefined,
    model,
    on: options.on && mapValues(options.on, (listener) => linkListener(parent, listener)),
    attrs:
      options.attrs && writeAttributes(options.attrs, `The attrs of "${plan.name}" in component "${parent.plan.name}"`),
  }
  return [link, value as Json]
}
