import { TightwireError } from '../protocol/error'
import type { Call } from '../protocol/messages'
import { suggest } from '../protocol/nearest'
import { own } from '../protocol/values'
import type { Action } from './blueprint'
import type { Awaitable } from './environment'
import type { Instance, Runnable } from './instance'
import { admit, toHeld, toSeen } from './schema/adapters'
import type { Schema } from './schema/infer'
import { contains } from './schema/type'

const wrongArgument = (what: string, instance: Instance, problem: string): TightwireError =>
  new TightwireError('invalid_argument', `${what} of component "${instance.plan.name}": ${problem}`, { status: 400 })

/** Parses an argument or a payload, and loads the records in it. */
export async function parseArgument(
  instance: Instance,
  schema: Schema,
  input: unknown,
  what: string,
): Promise<unknown> {
  const { value, problem } = await admit(schema, input)
  if (problem) throw wrongArgument(what, instance, problem)
  const hasRecords = contains(schema, ({ adapter }) => adapter?.kind === 'record')
  return hasRecords ? toHeld(schema, toSeen(schema, value), instance) : value
}

/** Throws unless a guard's result lets the request go on. `undefined` does, for a guard that refuses by throwing. */
export function enforce(instance: Instance, verdict: unknown): void {
  if (verdict || verdict === undefined) return
  throw new TightwireError('forbidden', `A guard of component "${instance.plan.name}" refused the request.`, {
    status: 403,
  })
}

async function prepareAction(instance: Instance, { name, args }: Call, action: Action): Promise<Runnable> {
  const { parameters, run, options } = action
  if (args.length > parameters.length) {
    throw wrongArgument(
      `The action "${name}"`,
      instance,
      `it takes ${parameters.length} arguments, not ${args.length}.`,
    )
  }
  const parsed: unknown[] = []
  for (const [i, schema] of parameters.entries()) {
    parsed.push(await parseArgument(instance, schema, args[i], `Argument ${i + 1} of the action "${name}"`))
  }
  const { guard, renderless } = options
  const start = (): unknown => run(instance.scope, ...parsed)
  if (!guard) return { name, renderless, run: start }
  return {
    name,
    renderless,
    // The guard runs just before the action, so that it judges the state that the action will get.
    run: async () => {
      enforce(instance, await guard(instance.scope, ...parsed))
      return start()
    },
  }
}

/** Checks a call's name and arguments. Nothing runs yet, so a commit with one bad call changes nothing. */
export function prepareCall(instance: Instance, call: Call): Awaitable<Runnable> {
  const { plan, server } = instance
  const action = own<Action>(plan.actions, call.name)
  if (action) return prepareAction(instance, call, action)
  const builtIn = server.calls.get(call.name)
  if (builtIn) return builtIn(instance, call)
  const hint = server.dev ? suggest(call.name, Object.keys(plan.actions)) : ''
  throw new TightwireError('unknown_action', `Component "${plan.name}" has no action "${call.name}".${hint}`, {
    status: 400,
  })
}
