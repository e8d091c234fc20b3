import type { Remover } from '@tightwire/core/client'
import { region } from '../regions'
import { reportAt } from '../runtime'
import { bind, cloak, show, text } from './bindings'
import { model } from './model'
import { on } from './on'
import { type DirectiveContext, type DirectiveHandler, directive } from './registry'
import { teleport } from './teleport'
import { dirty, loading, offline } from './toggles'
import { transition } from './transition'
import { init, intersect, poll } from './triggers'
import { dropZone } from './upload'

/** Attributes that other directives and the morph read. */
const PASSIVE =
  'ref ignore replace target confirm optimistic controlled props snapshot effects stream island navigate current persist unsaved'

/** A directive whose code is fetched when it is first met. */
function onDemand(load: () => Promise<DirectiveHandler>, context: DirectiveContext): void {
  let wanted = true
  context.cleanup(() => {
    wanted = false
  })
  load()
    .then((handler) => wanted && handler(context))
    .catch((error) => reportAt(context.el, error))
}

const sort: DirectiveHandler = (context) => {
  if (!context.directive.argument) onDemand(async () => (await import('./sort')).sort, context)
}

/** Defines the built-in directives, by the same call that defines a user's. */
export function installDirectives(): Remover[] {
  const handlers = {
    '*': on,
    model,
    loading,
    dirty,
    offline,
    show,
    text,
    bind,
    cloak,
    init,
    poll,
    intersect,
    teleport,
    transition,
    sort,
    upload: dropZone,
    region,
  }
  return [
    ...PASSIVE.split(' ').map((name) => directive(name, () => {})),
    ...Object.entries(handlers).map(([name, handler]) => directive(name, handler)),
  ]
}
