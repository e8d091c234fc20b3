import { z } from 'zod'
import { clone, type Dict, encode, equal, flatten, isPlain } from '../../protocol/values'
import type { UrlOptions } from '../field'
import type { Feature, Instance } from '../instance'
import { write } from '../kernel'
import type { Leaf, Plan } from '../plan'
import { toHeld, toSeen } from '../schema/adapters'
import { convert } from '../schema/convert'
import { initialValue, seenValue, setLeaf } from '../state'
import { fromParams, parseQuery, type Query, toParams } from './query'
import { Errors } from './validation/errors'

const urlLeaves = (plan: Plan): Leaf[] => plan.leaves.filter((leaf) => leaf.options.url)
const optionsOf = ({ options }: Leaf): UrlOptions<unknown> => (typeof options.url === 'object' ? options.url : {})
export const paramName = (leaf: Leaf): string => optionsOf(leaf).as ?? leaf.name

/** The value that a missing parameter stands for, as the browser sees it. */
function omitted(leaf: Leaf): unknown {
  const options = optionsOf(leaf)
  return toSeen(leaf.schema, 'except' in options ? options.except : initialValue(leaf))
}

/** The parameter's values for a field's value. None means that it is left out. */
export const paramsFor = (leaf: Leaf, seen: unknown): string[] =>
  !optionsOf(leaf).keep && equal(seen, omitted(leaf)) ? [] : toParams(leaf.schema, seen)

/** The page's query as it will be once this render is shown. */
export function currentQuery(instance: Instance): Query {
  const query = parseQuery(instance.visit.url)
  for (const leaf of urlLeaves(instance.plan)) query.set(paramName(leaf), paramsFor(leaf, seenValue(instance, leaf)))
  return query
}

/** A field's value in a query, as the browser sees it. Junk, which is whatever fails the schema, gives nothing. */
async function readField(leaf: Leaf, query: Query): Promise<{ seen: unknown } | undefined> {
  const params = query.get(paramName(leaf))
  if (!params) return
  try {
    const input = fromParams(leaf.schema, params)
    const initial = toSeen(leaf.schema, initialValue(leaf))
    const { value, problems } = convert(
      leaf.schema,
      isPlain(input) && isPlain(initial) ? { ...initial, ...input } : input,
    )
    encode(value, leaf.name)
    if (!problems.length && (await z.safeParseAsync(leaf.schema, value)).success) return { seen: value }
  } catch {
    // Not JSON, nested too deep, or more than a codec can take.
  }
}

/** The parameters at the start of a commit, and whether it follows the browser's history. */
class History {
  before: Query = new Map()
  moving = false
}

/** The `url` option of a field. */
export const url: Feature = {
  applies: (plan) => urlLeaves(plan).length > 0,
  hooks: {
    async prepare(instance) {
      if (instance.commit) {
        instance.local(History).before = currentQuery(instance)
        return
      }
      const query = parseQuery(instance.visit.url)
      for (const leaf of urlLeaves(instance.plan)) {
        const found = await readField(leaf, query)
        if (found) setLeaf(instance.state, leaf, await toHeld(leaf.schema, found.seen, instance))
      }
    },
    sealing(instance) {
      if (instance.effects.redirect) return
      const [shown, wanted] = [parseQuery(instance.visit.url), currentQuery(instance)]
      const { before, moving } = instance.local(History)
      const params: [string, string[]][] = []
      let push = false
      for (const leaf of urlLeaves(instance.plan)) {
        const name = paramName(leaf)
        const values = wanted.get(name) ?? []
        const changed = !!instance.commit && !equal(values, before.get(name))
        // A commit leaves alone what it did not change, which another component may share.
        if (instance.commit && !changed ? !moving : !changed && equal(values, shown.get(name) ?? [])) continue
        params.push([name, values])
        push ||= changed && !moving && !!optionsOf(leaf).history
      }
      if (params.length) instance.effects.query = { params: Object.fromEntries(params) as Dict<string[]>, push }
    },
  },
  calls: {
    /** The browser went back or forward to this URL. */
    $url: (instance, { args: [address] }) => ({
      name: '$url',
      async run() {
        const query = parseQuery(typeof address === 'string' ? address : '')
        const targets: { leaf: Leaf; seen: unknown; held: unknown }[] = []
        for (const leaf of urlLeaves(instance.plan)) {
          const { seen } = (await readField(leaf, query)) ?? { seen: omitted(leaf) }
          targets.push({ leaf, seen, held: await toHeld(leaf.schema, seen, instance) })
        }
        instance.local(History).moving = true
        // An `updated` hook may reset one of them, as a new search resets the page. The URL has the last word.
        const restore = (): void => {
          for (const { leaf, held } of targets) setLeaf(instance.state, leaf, clone(held))
        }
        const changed = targets.filter(({ leaf, seen }) => !equal(seen, seenValue(instance, leaf)))
        await write(
          instance,
          changed.map(({ leaf, seen }) => ({ leaf, path: leaf.path, input: flatten(seen) })),
          restore,
        )
        for (const { leaf } of targets) instance.existing(Errors)?.forget(leaf.path)
      },
    }),
  },
}
